// What pySim-shell's `fsdump` and `export` have in common.
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { InputError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import type { ProblemList } from "../../io/problems.js";
import { isApplicationPin } from "../../uicc/pins.js";
import { type DumpedEntry, readDumpedEntries } from "../dumped-files.js";
import type { WholeProfile } from "../profile.js";

/** Some test cards show K in a file of their own, which the clone must not give out. */
const holdsKey = ({ path, body }: DumpedEntry): boolean => body !== undefined && /AUTH_KEY/i.test(path);

export function pysimProfile(
  entries: readonly DumpedEntry[],
  problems: ProblemList,
  command: string,
): WholeProfile {
  const harmless = entries.map((entry) => (holdsKey(entry) ? { ...entry, body: undefined } : entry));
  const { files, pins } = readDumpedEntries(harmless, problems);
  if (problems.count > 0) {
    throw new InputError("bad-fsdump", problems.text(), {
      hint: `In pySim-shell, select MF, verify the PIN if there is one, and save all that ${command} prints.`,
    });
  }
  for (const { path } of entries.filter(holdsKey))
    files.note("these files are blank, since they held K", path);
  const guardsUse = (reference: number): boolean =>
    isApplicationPin(reference) || reference === KEY_REFERENCE.universalPin;
  if (pins.some(({ reference, enabled }) => enabled && guardsUse(reference)))
    files.note(
      `the card asked for its PIN, and the clone does only with ${option("pin")} or ${option("enablePin")}`,
    );
  return {
    files,
    isComplete: false,
    pins: pins.map((pin) => (guardsUse(pin.reference) ? { reference: pin.reference, enabled: false } : pin)),
  };
}
