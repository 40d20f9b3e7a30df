import test from "ava";
import { fileURLToPath } from "node:url";
import { InputError, RefusedError, SimstrapError, Uicc } from "simstrap";
import ts from "typescript";

/** The lines of `program` that do not compile against the built types. */
function faultyLines(program) {
  const file = fileURLToPath(new URL("program.ts", import.meta.url)).replaceAll("\\", "/");
  const options = { strict: true, skipLibCheck: true, types: ["node"], module: ts.ModuleKind.NodeNext };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (name === file ? program : readFile(name));
  const compiled = ts.createProgram([file], options, host);
  return compiled
    .getSemanticDiagnostics(compiled.getSourceFile(file))
    .map(({ start }) => program.split("\n")[program.slice(0, start).split("\n").length - 1].trim());
}

test("a program may use any string as a code, while our own code may use only the catalogue's", (t) => {
  const refused = [
    'new own.InputError("bad-hexx", "typo");',
    'void (new own.InputError("bad-hex", "fine").code === "bad-hexx");',
    'void (own.codeOf(undefined) === "bad-hexx");',
  ];
  const program = `
    import { InputError, RefusedError, SimstrapError, UnreachableError } from "simstrap";
    import * as own from "#dist/core/errors.js";
    declare const text: string;
    class Quota extends RefusedError { override readonly code = "quota"; constructor() { super("quota", "spent"); } }
    class Loose extends SimstrapError { declare readonly code: string; }
    const classes: (new (code: string, message: string) => SimstrapError)[] = [InputError, UnreachableError, Loose];
    const mine: InputError = new InputError(text, "mine", { hint: "Try again.", cause: new Quota() });
    mine.hint = undefined;
    InputError.captureStackTrace(mine);
    export function sort(error: unknown): string {
      if (!(error instanceof SimstrapError)) return "foreign";
      let { code } = error;
      code = text;
      switch (error.code) { case "not-ours": return code; }
      return error.code === "neither" || error.code === text ? error.message : error.code;
    }
    ${refused.join("\n")}`;
  t.deepEqual(faultyLines(program), refused);
});

test("the public classes are the ones that the library throws, and keep a program's own code", (t) => {
  t.throws(() => new Uicc({ imsi: "1" }), { instanceOf: InputError });
  const error = new RefusedError("my-code", "no");
  t.true(error instanceof SimstrapError && !(error instanceof InputError));
  t.like(error, { name: "RefusedError", code: "my-code" });
});
