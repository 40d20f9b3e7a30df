// The state of a card's codes, and the commands that change it.
import { MF } from "../../apdu/catalogue/directories.js";
import { INS } from "../../apdu/command.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { InputError } from "../../core/errors.js";
import { type CodeGuard, type Presentation, codeBlock, codeName, kindOf, referenceText } from "./codes.js";
import type { Navigator, Selected } from "./navigator.js";
import type { Path } from "./places.js";

export interface PinState {
  /** Such as `PIN`, `PIN2` or `ADM`. */
  readonly name: string;
  /** The key reference, such as `01`. */
  readonly reference: string;
  readonly enabled: boolean;
  /** Absent if the card does not tell. */
  readonly triesLeft?: number;
  readonly pukTriesLeft?: number;
}

export const PIN_ACTIONS = ["verify", "change", "enable", "disable", "unblock"] as const;
export type PinAction = (typeof PIN_ACTIONS)[number];

export interface PinRequest {
  /** `pin`, `pin2`, `adm`, or a key reference such as `0b`. It is the application's PIN by default. */
  readonly code?: string;
  /** The code's value, or for `unblock` its PUK. */
  readonly value: string;
  /** For `change` and `unblock`. */
  readonly newValue?: string;
}

export const takesNewValue = (action: PinAction): boolean => action === "change" || action === "unblock";

/** Selects the first of these directories that the card has, since a key reference may mean another code in each. */
export async function selectFirst(navigator: Navigator, paths: readonly Path[]): Promise<Selected> {
  for (const path of paths) {
    const found = await navigator.find(path);
    if (found) return found;
  }
  return navigator.select([MF]);
}

/** The codes that the selected directory's FCP lists, and ADM, which many cards leave out there. */
export async function pinStates(guard: CodeGuard, { fcp }: Selected): Promise<PinState[]> {
  const listed = new Map(fcp.pins?.map(({ reference, enabled }) => [reference, enabled]));
  const states: PinState[] = [];
  for (const reference of new Set([...listed.keys(), KEY_REFERENCE.adm])) {
    const { triesLeft } = await guard.counter(reference);
    if (triesLeft === undefined && !listed.has(reference)) continue;
    const pukTriesLeft =
      kindOf(reference) === "adm" ? undefined : (await guard.counter(reference, true)).triesLeft;
    const enabled = listed.get(reference) ?? true;
    states.push({
      name: codeName(reference),
      reference: referenceText(reference),
      enabled,
      triesLeft,
      pukTriesLeft,
    });
  }
  return states;
}

export function presentationOf(
  action: PinAction,
  reference: number,
  { value, newValue }: PinRequest,
): Presentation {
  const kind = kindOf(reference);
  if (takesNewValue(action) !== (newValue !== undefined)) {
    const problem = newValue === undefined ? "needs a" : "takes no";
    throw new InputError("bad-pin", `${action} ${problem} new value`);
  }
  return {
    ins: INS[`${action}Pin`],
    reference,
    block: codeBlock(action === "unblock" ? "puk" : kind, value),
    newBlock: newValue === undefined ? undefined : codeBlock(kind, newValue),
  };
}
