// A card's PINs. The PIN and the first ADM have fields of their own, and `otherPins` has the rest by key reference.
import { KEY_REFERENCE } from "../../apdu/pin.js";
import type { Field } from "../../core/field.js";
import type { FileTree } from "../files/tree.js";
import { MAX_PINS, isAdm, isApplicationPin, pinName } from "../pins.js";
import type { Code, Pin } from "../state.js";
import { isPath } from "./read-layout.js";

export const CODE_KINDS = {
  pin: { form: /^\d{4,8}$/, rule: "4 to 8 digits", tries: 3 },
  puk: { form: /^\d{8}$/, rule: "8 digits", tries: 10 },
  any: { form: /^(\d{4,8}|[\da-f]{16})$/i, rule: "4 to 8 digits, or 16 hex digits", tries: 3 },
} as const;
type CodeKind = (typeof CODE_KINDS)[keyof typeof CODE_KINDS];

/** The status word 63Cx has four bits for the count. */
const MAX_TRIES = 15;
const CODE_FIELDS = ["value", "triesLeft", "maxTries"] as const;
const PIN_FIELDS = [...CODE_FIELDS, "mayDisable", "replacedByUniversalPin"] as const;

function code(fields: Record<(typeof CODE_FIELDS)[number], Field>, { form, rule, tries }: CodeKind): Code {
  const maxTries = fields.maxTries.optional?.integer(1, MAX_TRIES) ?? tries;
  const triesLeft = fields.triesLeft.optional?.integer(0, maxTries) ?? maxTries;
  return { value: fields.value.text(form, rule), triesLeft, maxTries };
}

function pin(
  { reference, directory }: Pick<Pin, "reference" | "directory">,
  fields: Record<(typeof PIN_FIELDS)[number], Field> & { enabled?: Field; puk?: Field },
  kind: CodeKind,
): Pin {
  const enabled = fields.enabled?.boolean() ?? true;
  const replacedByUniversalPin = fields.replacedByUniversalPin.optional?.boolean() ?? false;
  if (replacedByUniversalPin && (enabled || !isApplicationPin(reference))) {
    fields.replacedByUniversalPin.fail("is only for an application's PIN that is disabled");
  }
  if (!enabled && isAdm(reference)) fields.enabled?.fail("must be true for an ADM code");
  const puk = fields.puk && code(fields.puk.fields(...CODE_FIELDS), CODE_KINDS.puk);
  const mayDisable = fields.mayDisable.optional?.boolean() ?? true;
  return { ...code(fields, kind), reference, directory, enabled, mayDisable, replacedByUniversalPin, puk };
}

/** A key reference in hex, after the path of a directory if it holds only there: `81` or `usim/81`. */
const PIN_NAME = /^(?:(.+)\/)?(?!00)([\da-f]{2})$/;

export type PinFields = Record<"pinEnabled" | "pin" | "puk" | "adm" | "otherPins", Field>;

/** In the order of their names, which is that of the FCP. */
export function readPins(top: PinFields, tree: FileTree): Pin[] {
  const own = { ...top.pin.fields(...PIN_FIELDS), enabled: top.pinEnabled, puk: top.puk.optional };
  const pins = [
    pin({ reference: KEY_REFERENCE.pin, directory: undefined }, own, CODE_KINDS.pin),
    pin(
      { reference: KEY_REFERENCE.adm, directory: undefined },
      top.adm.fields(...PIN_FIELDS),
      CODE_KINDS.any,
    ),
  ];
  const isName = (name: string): boolean => PIN_NAME.test(name) && (name.length === 2 || isPath(name));
  for (const [name, field] of top.otherPins.optional?.entries(isName) ?? []) {
    const [, path, digits] = PIN_NAME.exec(name) as (string | undefined)[];
    if (pins.some((other) => pinName(other) === name)) field.fail("has a field of its own: pin or adm");
    const directory = path === undefined ? undefined : tree.find(path);
    if (path !== undefined && (!directory?.isDirectory || directory.path !== path))
      field.fail("is not in a directory of this card");
    const fields = field.fields(...PIN_FIELDS, "enabled", "puk");
    const place = { reference: parseInt(digits ?? "", 16), directory: path };
    pins.push(
      pin(place, { ...fields, enabled: fields.enabled.optional, puk: fields.puk.optional }, CODE_KINDS.any),
    );
  }
  if (pins.length > MAX_PINS) top.otherPins.fail(`has more than ${MAX_PINS - 2} entries`);
  return pins.sort((a, b) => (pinName(a) < pinName(b) ? -1 : 1));
}

/** PIN2 is also CHV2 of DF_GSM, so it cannot be disabled (TS 31.102 6.4). */
export const DEFAULT_PIN2 = { value: "5678", mayDisable: false, puk: { value: "87654321" } };
