import test from "ava";
import { helpPages } from "#test/index/cli/help.js";
import { buildProgram } from "#test/index/cli.js";
import { BIN, run } from "#test/support/process.js";

const pages = helpPages(await buildProgram());
const allOf = (command) => [command, ...command.commands.flatMap(allOf)];

/** The words that follow `simstrap` in a line of shell, with hex of the right length for each variable. */
function argumentsIn(example) {
  const call = example.replace(/^eval "\$\((.*)\)"$/, "$1").replace(/^.*?\bsimstrap /, "");
  const words = call.match(/'[^']*'|"[^"]*"|\S+/g);
  const end = words.findIndex((word) => ["|", "<", ">"].includes(word));
  return words
    .slice(0, end === -1 ? undefined : end)
    .map((word) =>
      /^['"]/.test(word)
        ? word.slice(1, -1)
        : word.replace(/\$[A-Z_]+/, (name) => "ab".repeat(name === "$PRIVATE_KEY" ? 32 : 16)),
    );
}

test("every command has an example, which its own flags and arguments accept", async (t) => {
  for (const { path, examples } of pages) {
    t.not(examples.length, 0, `"${path}" has no example`);
    for (const words of examples.map(argumentsIn).filter(([first]) => first !== "help")) {
      t.true(words.join(" ").startsWith(path), words.join(" "));
      const program = await buildProgram(words);
      let ran = false;
      for (const command of allOf(program).filter(
        ({ options, commands }) => options.length > 0 || commands.length === 0,
      ))
        command.action(() => void (ran = true));
      await program.parseAsync(words, { from: "user" });
      t.true(ran, words.join(" "));
    }
  }
});

test("no command lists more than 20 flags under one heading", (t) => {
  const long = pages.flatMap(({ path, flags }) =>
    [...flags].filter(([, list]) => list.length > 20).map(([heading]) => `${path}: ${heading}`),
  );
  t.deepEqual(long, []);
});

test("--help shows the groups and the examples", async (t) => {
  const { stdout } = await run(process.execPath, [BIN, "apdu", "--help"]);
  t.regex(stdout, /^Card:\n {2}--card [^]*^Output:\n {2}--json [^]*^Examples:\n {2}simstrap apdu /m);
});
