// When a card denies access, its own rules say which code to present (TS 102 221 9.2).
import {
  type AccessRule,
  SECURITY_TAG,
  type SecurityCondition,
  covers,
  decodeCompactRules,
  decodeExpandedRules,
} from "../../apdu/access-rules.js";
import { pathText } from "../../apdu/catalogue/paths.js";
import { type Command, INS } from "../../apdu/command.js";
import { readRecord } from "../../apdu/file-commands.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import type { Response } from "../../apdu/response.js";
import { SW, isOk } from "../../apdu/status.js";
import { type Tlv, decodeTlvs, findTlv } from "../../apdu/tlv.js";
import { EMPTY, copy, toUint } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { onCommandLine, option } from "../../core/option-names.js";
import { type UserPin, userPinOf } from "../card/pin.js";
import { type CodeGuard, type CodeKind, type CodeOptions, codeBlock, codeName, kindOf } from "./codes.js";
import type { Navigator, Selected } from "./navigator.js";
import { declarationAt, placeOf } from "./places.js";

type Operation = "read" | "update";

/** The object of an FCP that states the access rules. */
export function securityOf(fcp: Uint8Array): Tlv | undefined {
  const tags: number[] = Object.values(SECURITY_TAG);
  return decodeTlvs(findTlv(decodeTlvs(fcp), 0x62) ?? EMPTY).find(({ tag }) => tags.includes(tag));
}

/** A hostile rule could multiply its alternatives without end. */
const MAX_ALTERNATIVES = 16;

/** The sets of key references of which any one meets the condition. */
function alternatives(condition: SecurityCondition, pin: UserPin | undefined): number[][] {
  if (condition === "never") return [];
  if (condition === "always") return [[]];
  if (condition === "pin") return pin?.ambiguous ? [] : [[pin?.reference ?? KEY_REFERENCE.pin]];
  if (typeof condition === "number") {
    const isReplaced = pin?.reference === KEY_REFERENCE.universalPin && kindOf(condition) === "pin";
    return [[isReplaced ? pin.reference : condition]];
  }
  if ("any" in condition) return condition.any.flatMap((part) => alternatives(part, pin));
  return condition.all.reduce<number[][]>(
    (sets, part) =>
      sets
        .flatMap((set) => alternatives(part, pin).map((more) => [...set, ...more]))
        .slice(0, MAX_ALTERNATIVES),
    [[]],
  );
}

export class Unlocker {
  /** The key reference for which each given code was right. It is not tried for another. */
  readonly #acceptedFor = new Map<string, number>();

  constructor(
    private readonly navigator: Navigator,
    private readonly guard: CodeGuard,
    private readonly codes: () => CodeOptions,
  ) {}

  /** Sends a command for the selected file. If access is denied, it presents what the rules ask for and tries again. */
  async send(file: Selected, operation: Operation, command: Command): Promise<Response> {
    const response = await this.navigator.send(command);
    if (response.sw !== SW.accessDenied) return response;
    const sets = await this.#missingCodes(file, operation, command);
    await this.navigator.select(file.path);
    const isGiven = (reference: number): boolean => this.#codeFor(reference) !== undefined;
    // Of several codes that are all needed, one may have been verified earlier.
    const usable =
      sets.find((set) => set.every(isGiven)) ?? sets.find((set) => set.some(isGiven))?.filter(isGiven);
    if (!usable) throw await this.#denied(file, operation, sets.at(0));
    for (const reference of usable) {
      const [kind, value] = [kindOf(reference), this.#codeFor(reference) ?? ""];
      const { useLastPinTry } = this.codes();
      await this.guard.present({
        ins: INS.verifyPin,
        reference,
        block: codeBlock(kind, value),
        useLastPinTry,
      });
      this.#acceptedFor.set(`${kind} ${value}`, reference);
    }
    return this.navigator.send(command);
  }

  #codeFor(reference: number): string | undefined {
    const kind = kindOf(reference);
    const value = this.codes()[kind];
    return (this.#acceptedFor.get(`${kind} ${value}`) ?? reference) === reference ? value : undefined;
  }

  async #denied(file: Selected, operation: Operation, needed?: readonly number[]): Promise<RefusedError> {
    const action = `${operation === "read" ? "reading" : "updating"} ${pathText(file.path)}`;
    const reference = needed?.find((each) => this.#codeFor(each) === undefined);
    if (reference === undefined) {
      return new RefusedError("access-denied", `the card's rules name no code that allows ${action}`);
    }
    const kind: CodeKind = kindOf(reference);
    const hint =
      this.codes()[kind] === undefined
        ? `Give it with ${option(kind)}${onCommandLine(` or SIMSTRAP_${kind.toUpperCase()}`)}.`
        : "The code that you gave belongs to another key reference, so it was not tried.";
    const isBlocked = kind === "pin" && (await this.guard.counter(reference)).triesLeft === 0;
    if (isBlocked) {
      return new RefusedError("pin-blocked", `the ${codeName(reference)} is blocked`, {
        hint: "`simstrap card pin unblock` unblocks it with its PUK.",
      });
    }
    const code = kind === "pin" ? "pin-required" : "access-denied";
    return new RefusedError(code, `${action} needs the ${codeName(reference)}`, { hint });
  }

  async #missingCodes(file: Selected, operation: Operation, command: Command): Promise<number[][]> {
    const root = await this.navigator.select(file.path.slice(0, placeOf(file.path).application ? 2 : 1));
    const pin = userPinOf(root.fcp);
    const rules = await this.#rulesOf(file, pin);
    const usual = declarationAt(file.path)?.access[operation] ?? "never";
    const conditions = rules
      ? rules.filter((rule) => covers(rule, operation, command)).map(({ condition }) => condition)
      : [usual === "pin2" || usual === "adm" ? KEY_REFERENCE[usual] : usual];
    const isDisabled = (reference: number): boolean =>
      kindOf(reference) !== "adm" &&
      root.fcp.pins?.find((each) => each.reference === reference)?.enabled === false;
    return alternatives({ any: conditions }, pin)
      .map((set) => set.filter((reference) => !isDisabled(reference)))
      .filter((set) => set.length > 0);
  }

  /** Undefined if the card does not show them. The specification's conditions then stand in. */
  async #rulesOf({ path, raw }: Selected, pin: UserPin | undefined): Promise<AccessRule[] | undefined> {
    const { tag, value = EMPTY } = securityOf(raw) ?? {};
    if (tag === SECURITY_TAG.compact) return decodeCompactRules(value);
    if (tag === SECURITY_TAG.expanded) return decodeExpandedRules(value);
    // 11.1.1.4.7.3: one record number, or one for each security environment. Table 9.1 says which holds.
    const environment = pin?.enabled && pin.reference !== KEY_REFERENCE.universalPin ? 1 : 0;
    const at = value.findIndex((byte, i) => i >= 2 && i % 2 === 0 && byte === environment);
    const record = value.length === 3 ? value[2] : at > 0 ? value.at(at + 1) : undefined;
    if (!record) return undefined;
    // 9.2.7: EF_ARR is looked for in the file's directory, and then further up.
    for (let depth = path.length - 1; depth > 0; depth--) {
      const arr = await this.navigator.find([...path.slice(0, depth), toUint(copy(value, 0, 2))]);
      if (!arr?.fcp.recordLength) continue;
      const { data, sw } = await this.navigator.send(readRecord(record, Math.min(arr.fcp.recordLength, 255)));
      return isOk(sw) ? decodeExpandedRules(data) : undefined;
    }
    return undefined;
  }
}
