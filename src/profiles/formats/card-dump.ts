// What `card dump` writes.
import { toUint } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { Field, type Origin } from "../../core/field.js";
import { parseJson } from "../../core/json-text.js";
import { option } from "../../core/option-names.js";
import { printable } from "../../core/text.js";
import { ProblemList } from "../../io/problems.js";
import { DUMP_FORMAT, DUMP_VERSION } from "../../me/files/dump-format.js";
import { type DumpedEntry, readDumpedEntries } from "../dumped-files.js";
import type { ProfilePin, WholeProfile } from "../profile.js";

const HINT = "Dump the card again with simstrap card dump.";
const USUAL_TRIES = 3;

export const isCardDump = (start: string): boolean => start.includes(`"${DUMP_FORMAT}"`);

function entryOf(file: Field): DumpedEntry {
  const bytes = (field: Field): Uint8Array => field.bytes(0, Infinity);
  const list = file.field("records").optional ?? file.field("objects").optional;
  const [id, whole] = [file.field("id").optional, file.field("hex").optional];
  return {
    path: file.field("path").text(),
    id: id && toUint(id.bytes(2)),
    aid: file.field("aid").optional?.bytes(1, 16),
    fcp: bytes(file.field("fcp")),
    body: whole ? bytes(whole) : list?.list().map(bytes),
  };
}

function pinOf(pin: Field): ProfilePin {
  const triesLeft = pin.field("triesLeft").optional?.integer(0, 15);
  return {
    reference: pin.field("reference").bytes(1)[0],
    enabled: pin.field("enabled").boolean(),
    triesLeft,
    maxTries: Math.max(USUAL_TRIES, triesLeft ?? 0),
  };
}

/** ISO/IEC 7816-3 8.2.3: TD1 names the protocol that is offered first, and follows TA1, TB1 and TC1 if present. */
function protocolOf(atr: Uint8Array): "t0" | "t1" {
  const td1 = atr[1] & 0x80 ? atr[2 + [0x10, 0x20, 0x40].filter((bit) => atr[1] & bit).length] : 0;
  return (td1 & 0x0f) === 1 ? "t1" : "t0";
}

/** `file` is the name for messages. */
export function parseCardDump(text: string, file: string): WholeProfile {
  const origin: Origin = {
    refuse: (problem) =>
      new InputError("bad-profile", `${printable(file)} is damaged: ${problem}`, { hint: HINT }),
  };
  const dump = new Field(parseJson(text, origin), origin);
  const version = dump.field("version").integer(1, Number.MAX_SAFE_INTEGER);
  if (version > DUMP_VERSION) {
    throw new InputError(
      "newer-format",
      `${printable(file)} has format version ${version}, and this simstrap reads up to ${DUMP_VERSION}`,
      { hint: "Upgrade simstrap." },
    );
  }
  const problems = new ProblemList(file);
  const { files, pins: listed } = readDumpedEntries(dump.field("files").list().map(entryOf), problems);
  if (problems.count > 0) throw new InputError("bad-profile", problems.text(), { hint: HINT });
  for (const missed of dump.field("unreachable").optional?.list() ?? [])
    files.note("left out, since the card did not let them be selected", missed.field("path").text());

  const pins = new Map(listed.map((pin) => [pin.reference, pin]));
  for (const pin of dump.field("pins").list().map(pinOf))
    pins.set(pin.reference, { ...pins.get(pin.reference), ...pin });
  if (pins.get(1)?.enabled)
    files.note(
      `the clone asks for its PIN, which is 1234 unless ${option("pin")} or ${option("keys")} gives it`,
    );
  const atr = dump.field("atr").optional?.bytes(2, 33);
  return { files, isComplete: true, pins: [...pins.values()], protocol: atr && protocolOf(atr) };
}
