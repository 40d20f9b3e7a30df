import { RefusedError } from "../core/errors.js";
import { traceHint } from "../core/option-names.js";

/** What every decoder here throws for bytes that crossed the card's interface and break their format. */
export function malformed(what: string, reason: string): RefusedError {
  return new RefusedError("malformed-card-data", `${what} is malformed: ${reason}`, {
    hint: traceHint("the APDUs"),
  });
}
