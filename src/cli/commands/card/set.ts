import { KEY_REFERENCE } from "../../../apdu/pin.js";
import { fromHex } from "../../../core/bytes.js";
import type { Credentials } from "../../../gba/subscriber.js";
import { codeBlock } from "../../../me/files/codes.js";
import { setCode, setCredentials, setSqn } from "../../../uicc/editing/secrets.js";
import type { Uicc } from "../../../uicc/uicc.js";
import { type KeyFlags, addKeyFlags, sqnValue } from "../../flags/keys.js";
import { badUsage } from "../../flags/values.js";
import { print } from "../../runtime/output.js";
import { editCard } from "./edit.js";
import { type FileFlags, type Operation, commandFor } from "./operation.js";

interface Flags extends FileFlags, Partial<KeyFlags> {
  readonly keysFromEnv?: boolean;
  readonly sqn?: number;
  readonly puk?: string;
  readonly puk2?: string;
}

const CODES = { pin: "pin", puk: "puk", pin2: "pin2", puk2: "puk", adm: "adm" } as const;

/** The variables are read only on request, or a change of the SQN could replace the keys unnoticed. */
function givenCredentials(flags: Flags): Partial<Credentials> {
  const { SIMSTRAP_K, SIMSTRAP_OPC } = flags.keysFromEnv ? process.env : ({} as NodeJS.ProcessEnv);
  if (flags.keysFromEnv && !SIMSTRAP_K && !SIMSTRAP_OPC)
    throw badUsage("SIMSTRAP_K and SIMSTRAP_OPC are not set");
  const key = (text: string | undefined, name: string): Uint8Array | undefined =>
    text === undefined ? undefined : fromHex(text, name, [16, 32]);
  const { algorithm, resLength, macLength, ckLength, ikLength, keccakIterations } = flags;
  return {
    milenageR: flags.milenageR,
    milenageC: flags.milenageC,
    ...{ algorithm, resLength, macLength, ckLength, ikLength, keccakIterations },
    k: key(flags.k ?? (SIMSTRAP_K || undefined), "K"),
    op: key(flags.op, "OP"),
    opc: key(flags.opc ?? (flags.op ? undefined : SIMSTRAP_OPC || undefined), "OPc"),
  };
}

function withCodes(uicc: Uicc, { app = "usim", pin, puk, pin2, puk2, adm }: Flags): Uicc {
  const changes = [
    [KEY_REFERENCE.pin, { value: pin, puk }],
    [KEY_REFERENCE.pin2, { value: pin2, puk: puk2 }],
    [KEY_REFERENCE.adm, { value: adm, puk: undefined }],
  ] as const;
  return changes
    .filter(([, change]) => (change.value ?? change.puk) !== undefined)
    .reduce((card, [reference, change]) => setCode(card, app, reference, change), uicc);
}

const namesGiven = (fields: object): string[] =>
  Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : [name]));

export const set: Operation<Flags> = {
  declare(command) {
    for (const option of addKeyFlags(command.createCommand()).options) {
      // Here, whatever is not given stays as the card has it.
      option.description = option.description.replace(/ \((or SIMSTRAP|default).*\)/, "");
      command.addOption(option.default(undefined));
    }
    command
      .option("--keys-from-env", "take K and OPc from SIMSTRAP_K and SIMSTRAP_OPC")
      .option("--sqn <hex>", "the highest SQN that the card has accepted", sqnValue);
    for (const name of Object.keys(CODES)) {
      command.option(`--${name} <code>`, `the new ${name.toUpperCase()}, which gets all its tries back`);
    }
  },
  needsCardFile: true,
  run(card, _, flags) {
    const { sqn, pin, puk, pin2, puk2, adm } = flags;
    for (const [name, kind] of Object.entries(CODES)) {
      const value = flags[name as keyof typeof CODES];
      if (value !== undefined) codeBlock(kind, value);
    }
    const credentials = givenCredentials(flags);
    const changed = namesGiven({ ...credentials, sqn, pin, puk, pin2, puk2, adm });
    if (changed.length === 0) throw badUsage("nothing to change was given", "Give a key, --sqn or a code.");
    editCard(card, (uicc) => {
      const keyed = namesGiven(credentials).length > 0 ? setCredentials(uicc, credentials) : uicc;
      return withCodes(sqn === undefined ? keyed : setSqn(keyed, sqn), flags);
    });
    print(flags, { changed }, [`Changed: ${changed.join(", ")}.`]);
    return Promise.resolve();
  },
};

export const define = commandFor(set);
