import type { CommanderError } from "commander";
import { InputError, SimstrapError, UnreachableError, messageOf } from "../core/errors.js";
import { printable } from "../core/text.js";
import { Interrupted } from "./interrupt.js";
import { toJson } from "./output.js";

export function usageError({ code, message }: CommanderError): InputError {
  // Commander quotes an unknown option whole, and "--ki=..." would show a key.
  const cause = message.replace(/^error: /, "").replace(/(unknown option '[^=']*)=[^']*/, "$1");
  return new InputError("bad-usage", code === "commander.help" ? "no command was given" : cause, {
    hint: "Add --help to see the commands and their options.",
  });
}

function asOurs(error: unknown): SimstrapError {
  if (error instanceof SimstrapError) return error;
  if (process.env.SIMSTRAP_DEBUG) console.error(error);
  return new SimstrapError("internal", `internal error: ${messageOf(error)}`, {
    hint: "This is a fault in simstrap. SIMSTRAP_DEBUG=1 shows where it happened.",
  });
}

/** Prints a failure, with no stack trace, and returns its exit status. */
export function reportFailure(thrown: unknown, json: boolean): number {
  // What was interrupted may still be waiting on a card or a server.
  if (thrown instanceof Interrupted) process.exit(thrown.exitStatus);
  const error = asOurs(thrown);
  const { code, message, hint = `\`simstrap explain ${code}\` says what to do.` } = error;
  const labelled = (label: string, text: string): string =>
    `${label}: ${text.split("\n").map(printable).join("\n       ")}\n`;
  if (json) process.stdout.write(`${toJson({ error: { code, message, hint } })}\n`);
  else process.stderr.write(labelled("error", message) + labelled(" hint", hint));
  if (error instanceof InputError) return 2;
  return error instanceof UnreachableError ? 3 : 1;
}
