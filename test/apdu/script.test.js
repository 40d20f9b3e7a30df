import test from "ava";
import { InputError } from "#test/index/core.js";
import { parseApduScript } from "#test/index/apdu.js";
import { fc, holds } from "#test/support/property.js";
import { hex } from "#test/support/vectors.js";

const stepsOf = (text) =>
  parseApduScript(text, "s").steps.map(({ line, type, command }) => [line, command ? hex(command) : type]);

test("a script gives its resets and APDUs with their lines, up to exit", (t) => {
  const script =
    "# start\nReset\n\n00 A4 00 04 \\\n  # the MF\n  02 3F 00\n00b0000002 # two bytes\nEXIT\nnot read";
  t.deepEqual(stepsOf(script), [
    [2, "reset"],
    [4, "00a40004023f00"],
    [7, "00b0000002"],
  ]);
});

test("exit in a comment does not end the script, and the user is told that scriptor differs", (t) => {
  const { steps, warnings } = parseApduScript("# then exit\n80f20000", "s");
  t.is(steps.length, 1);
  t.regex(warnings[0], /line 1: scriptor would stop/);
});

test("an empty script gets a warning", (t) => {
  t.deepEqual(parseApduScript("# nothing\n", "s"), { steps: [], warnings: ["the script holds no APDU"] });
});

test("every bad line is reported, and none is quoted", (t) => {
  const { message } = t.throws(
    () => stepsOf("00 20 00 01 08 31 32 3g\n00 A4\n0 A4 4 00 00\n00 B0 \\\nreset"),
    {
      code: "bad-script",
    },
  );
  t.deepEqual(message.split("\n"), [
    "s has 4 problems:",
    "s, line 1: the APDU is not hex: digit 16 is not one of 0-9 and a-f",
    "s, line 2: an APDU needs at least CLA, INS, P1 and P2",
    "s, line 3: a byte of the APDU has only one hex digit",
    "s, line 4: the APDU ends in a backslash, and no more of it follows",
  ]);
});

test("property: APDUs survive being written as a script", (t) => {
  const commands = fc.array(fc.uint8Array({ minLength: 4, maxLength: 40 }).map(hex));
  return holds(
    t,
    fc.property(commands, fc.constantFrom("", " ", "\t", " \\\n"), (list, gap) => {
      const steps = stepsOf(list.map((command) => command.match(/../g).join(gap)).join("\n"));
      return steps.map(([, command]) => command).join() === list.join();
    }),
  );
});

test("property: any text gives steps or a typed error", (t) => {
  const text = fc.array(fc.oneof(fc.constantFrom("00", "\n", "\\", "#", "reset", "exit"), fc.string()));
  return holds(
    t,
    fc.property(text, (parts) => {
      try {
        return Array.isArray(stepsOf(parts.join("")));
      } catch (error) {
        return error instanceof InputError;
      }
    }),
  );
});
