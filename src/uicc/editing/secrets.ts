// Changing the keys, the SQN and the codes of a software card.
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { fromUint, hex } from "../../core/bytes.js";
import type { Credentials } from "../../gba/subscriber.js";
import { findPin, isAdm, pinName } from "../pins.js";
import type { Uicc } from "../uicc.js";
import { type CardDocument, type Fields, badEdit, edited } from "./document.js";
import { type FileAddress, findNode } from "./find.js";

const plain = (value: unknown): unknown =>
  value instanceof Uint8Array ? hex(value) : Array.isArray(value) ? value.map(plain) : value;

/** What is not given stays, as far as it fits what is. */
export function setCredentials(uicc: Uicc, given: Partial<Credentials>): Uicc {
  return edited(uicc, (document) => {
    const { algorithm, k, gsmAlgorithm, gsmKey } = document.credentials;
    const isSame = (given.algorithm ?? algorithm) === algorithm;
    // Of another algorithm's values, only K and those for 2G can fit.
    const kept: Fields = isSame ? { ...document.credentials } : { k, gsmAlgorithm, gsmKey };
    // OPc comes of K and OP, so it is worked out again wherever OP is known.
    if (given.op ?? kept.op) delete kept.opc;
    if (given.opc) delete kept.op;
    for (const [name, value] of Object.entries(given)) {
      if (value !== undefined) kept[name] = plain(value);
    }
    document.credentials = kept;
  });
}

/** The card then accepts only SQNs above this one. */
export function setSqn(uicc: Uicc, sqn: number): Uicc {
  return edited(uicc, (document) => {
    document.sqn = hex(fromUint(sqn, 6));
    delete document.sqnSlots;
  });
}

export interface CodeChange {
  /** A code that gets a value also gets all its tries back. */
  readonly value?: string;
  readonly puk?: string;
  readonly enabled?: boolean;
}

const withValue = (code: unknown, value: string | undefined): unknown =>
  value === undefined ? code : { ...(code as Fields), value, triesLeft: undefined };

function changeCode(document: CardDocument, name: string, { value, puk, enabled }: CodeChange): void {
  const own = name === "01" ? "pin" : name === "0a" ? "adm" : undefined;
  const code = withValue(own ? document[own] : document.otherPins[name], value) as Fields;
  if (enabled) delete code.replacedByUniversalPin;
  if (own) document[own] = code;
  else
    document.otherPins[name] = { ...code, puk: withValue(code.puk, puk), enabled: enabled ?? code.enabled };
  if (own !== "pin") return;
  document.puk = withValue(document.puk, puk);
  document.pinEnabled = enabled ?? document.pinEnabled;
}

/** Changes the code that has this key reference in an application. */
export function setCode(
  uicc: Uicc,
  application: FileAddress["application"],
  reference: number,
  change: CodeChange,
): Uicc {
  const { state } = uicc;
  const pin = findPin(state, findNode(state, { application, ids: [] }) ?? state.profile.tree.mf, reference);
  const name =
    reference === KEY_REFERENCE.pin2 ? "PIN2" : `code with key reference ${hex(Uint8Array.of(reference))}`;
  if (!pin) throw badEdit(`the card has no ${name}`);
  if (change.enabled === false && (isAdm(reference) || !pin.mayDisable))
    throw badEdit(`the ${name} cannot be disabled`);
  return edited(uicc, (document) => changeCode(document, pinName(pin), change));
}
