// The quick way to start: one file and its bytecode, which scripts/bundle.js makes from the modules beside this one.
// It is CommonJS, because Node's loader of ES modules is itself slow to start.
import buffer = require("node:buffer");
import fs = require("node:fs");
import path = require("node:path");
import vm = require("node:vm");

type Main = (args: readonly string[]) => Promise<number>;

/** Each bundle, with the first arguments that it serves. Any other command is run from its modules. */
const BUNDLES = {
  help: ["--help", "-h", "--version", "-V"],
  handset: ["bootstrap", "key"],
  fetch: ["fetch"],
  traced: ["bootstrap", "key", "fetch"],
  aka: ["aka"],
  read: ["card read"],
  info: ["card info"],
  apdu: ["apdu"],
  explain: ["explain"],
  lab: ["lab"],
};
/** Only `traced` has the tracer, which brings the whole catalogue of files. A needless match only costs time. */
const TRACE_FLAG = /^(-[^-]*v|--verbose|--trace)/;

function filesOf(name: string): { source: string; bytecode: string } {
  const stem = path.join(__dirname, `${name}.bundle`);
  // Bytecode fits only the Node that made it. Any other compiles the source itself.
  return { source: `${stem}.js`, bytecode: `${stem}.${process.version}-${process.platform}-${process.arch}` };
}

function compile(filename: string, cachedData?: Buffer): vm.Script {
  const source = fs.readFileSync(filename);
  // ASCII needs no decoding. Together with the bundle's lack of white space, this saves a bootstrap about 6%.
  return new vm.Script(source.toString(buffer.isAscii(source) ? "latin1" : "utf8"), { filename, cachedData });
}

async function mainFor(args: readonly string[]): Promise<Main> {
  const isCalled = (command: string): boolean => command.split(" ").every((word, i) => word === args[i]);
  const [found] = Object.entries(BUNDLES).find(([, served]) => served.some(isCalled)) ?? [];
  const isTraced = found !== "help" && args.some((arg) => TRACE_FLAG.test(arg));
  const name = !isTraced ? found : found === "handset" || found === "fetch" ? "traced" : undefined;
  const files = name === undefined ? undefined : filesOf(name);
  if (!files || !fs.existsSync(files.source)) return (await import("./main.js")).main;
  const { source, bytecode } = files;
  const script = compile(source, fs.existsSync(bytecode) ? fs.readFileSync(bytecode) : undefined);
  return (script.runInThisContext() as (load: NodeJS.Require, filename: string) => Main)(require, source);
}

export = { BUNDLES, filesOf, compile, mainFor };
