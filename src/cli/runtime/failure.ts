import { inspect } from "node:util";
import type { CommanderError } from "commander";
import { InputError, SimstrapError, UnreachableError, messageOf } from "../../core/errors.js";
import { printable } from "../../core/text.js";
import type { Failure } from "../../trace/entry.js";
import { Interrupted } from "./interrupt.js";
import { toJson } from "./output.js";
import { writeOut } from "./standard-output.js";
import { withoutTypedKeys } from "./typed-keys.js";

const SEE_HELP = "Add --help to see the commands and their options.";

function usageHint(cause: string): string {
  if (/^unknown option '--(?:k|ki|op|opc)'/.test(cause))
    return "This command takes no subscriber's keys. Put them on a card with `simstrap card new`, or see --help.";
  if (cause.startsWith("too many arguments") && cause.includes("Expected 0"))
    return "Each value goes after its flag, as in --card card.json. Add --help to see the flags.";
  return SEE_HELP;
}

export function usageError({ code, message }: CommanderError): InputError {
  // Commander quotes an unknown option whole, and "--ki=..." would show a key.
  const cause = message.replace(/^error: /, "").replace(/(unknown option '[^=']*)=[^']*/, "$1");
  return new InputError("bad-usage", code === "commander.help" ? "no command was given" : cause, {
    hint: usageHint(cause),
  });
}

function labelled(label: string, text: string): string {
  return `${label}: ${text.split("\n").map(printable).join("\n       ")}\n`;
}

function asOurs(error: unknown): SimstrapError {
  if (error instanceof SimstrapError) return error;
  return new SimstrapError("internal", `internal error: ${messageOf(error)}`, {
    hint: "This is a fault in simstrap. SIMSTRAP_DEBUG=1 shows where it happened.",
  });
}

/** A failure as the user reads it, on the terminal and in a trace. */
export function describeFailure(thrown: unknown): Failure {
  if (thrown instanceof Interrupted)
    return {
      code: "interrupted",
      message: "the run was interrupted",
      hint: "The trace ends where it stopped.",
    };
  const { code, message, hint } = asOurs(thrown);
  const general = code === "bad-usage" ? SEE_HELP : `\`simstrap explain ${code}\` says what to do.`;
  return { code, message: withoutTypedKeys(message), hint: withoutTypedKeys(hint ?? general) };
}

/** Prints a failure, with no stack trace, and returns its exit status. */
export function reportFailure(thrown: unknown, json: boolean): number {
  // What was interrupted may still be waiting on a card or a server.
  if (thrown instanceof Interrupted) process.exit(thrown.exitStatus);
  if (process.env.SIMSTRAP_DEBUG && !(thrown instanceof SimstrapError))
    process.stderr.write(labelled("debug", withoutTypedKeys(inspect(thrown))));
  const { code, message, hint } = describeFailure(thrown);
  if (json) writeOut(`${toJson({ error: { code, message, hint } })}\n`);
  else process.stderr.write(labelled("error", message) + labelled(" hint", hint));
  if (thrown instanceof InputError) return 2;
  return thrown instanceof UnreachableError ? 3 : 1;
}
