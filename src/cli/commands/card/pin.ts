import { InputError } from "../../../core/errors.js";
import { codeBlock, codeName, kindOf } from "../../../me/files/codes.js";
import { triesText } from "../../../me/card/retry-counter.js";
import { PIN_ACTIONS, type PinAction, type PinState, takesNewValue } from "../../../me/files/pins.js";
import { setCode } from "../../../uicc/editing/secrets.js";
import { addEnvFlag } from "../../flags/shared.js";
import { badUsage } from "../../flags/values.js";
import { print, table } from "../../runtime/output.js";
import { editCard } from "./edit.js";
import { type FileFlags, type OpenCard, type Operation, commandFor } from "./operation.js";

interface Flags extends FileFlags {
  readonly puk?: string;
  readonly newPin?: string;
}

const counterText = (count: number): string => (count === 0 ? "blocked" : triesText(count));

function rowOf({ name, enabled, triesLeft, pukTriesLeft }: PinState): string[] {
  return [
    name,
    enabled ? "enabled" : "disabled",
    triesLeft === undefined ? "" : counterText(triesLeft),
    pukTriesLeft === undefined ? "" : `PUK: ${counterText(pukTriesLeft)}`,
  ];
}

async function askFor({ ask }: OpenCard, name: string, flag: string): Promise<string> {
  if (ask) return (await ask(`${name[0].toUpperCase()}${name.slice(1)}: `, { hidden: true })).trim();
  throw new InputError("bad-pin", `the ${name} is missing`, {
    hint: `Give it with --${flag} or SIMSTRAP_${flag.toUpperCase().replace("-", "_")}.`,
  });
}

async function askForNew(card: OpenCard, name: string): Promise<string> {
  const value = await askFor(card, `new ${name}`, "new-pin");
  if (value === (await askFor(card, `new ${name} again`, "new-pin"))) return value;
  throw new InputError("bad-pin", `the two entries of the new ${name} differ`, { hint: "Nothing was sent." });
}

async function act(card: OpenCard, action: PinAction, code: string | undefined, flags: Flags): Promise<void> {
  const reference = await card.files.referenceOf(code);
  const [kind, name] = [kindOf(reference), codeName(reference)];
  const flag = action === "unblock" ? "puk" : kind;
  const newValue = async (): Promise<string | undefined> =>
    takesNewValue(action) ? (flags.newPin ?? askForNew(card, name)) : undefined;
  // A card file needs no code. If one is given all the same, the card checks it.
  if (card.isSoftware && action !== "verify" && flags[flag] === undefined) {
    const value = await newValue();
    if (value !== undefined) codeBlock(kind, value);
    const enabled = action === "change" ? undefined : action !== "disable";
    return editCard(card, (uicc) => setCode(uicc, card.files.application, reference, { value, enabled }));
  }
  const value = flags[flag] ?? (await askFor(card, flag === "puk" ? `PUK of the ${name}` : name, flag));
  await card.files.pin(action, { code, value, newValue: await newValue() });
}

const DONE = {
  verify: "right",
  change: "changed",
  enable: "enabled",
  disable: "disabled",
  unblock: "unblocked",
};

export const pin: Operation<Flags> = {
  declare(command) {
    command
      .argument(
        "[action]",
        `status (the default), ${PIN_ACTIONS.join(", ")}; a terminal is asked for missing codes`,
      )
      .argument("[code]", "pin (the default), pin2, adm, or a key reference such as 0b");
    addEnvFlag(command, "--new-pin <digits>", "the new value, for change and unblock", "SIMSTRAP_NEW_PIN");
    addEnvFlag(command, "--puk <digits>", "the PUK of the code, for unblock", "SIMSTRAP_PUK");
  },
  writes: true,
  async run(card, [word = "status", code], flags) {
    const action = PIN_ACTIONS.find((each) => each === word);
    // The word is not quoted, since it may be a PIN.
    if (!action && word !== "status") throw badUsage(`the action must be status, ${PIN_ACTIONS.join(", ")}`);
    if (action) await act(card, action, code, flags);
    const pins = await card.files.pins();
    const lines = action
      ? [`The ${codeName(await card.files.referenceOf(code))} is ${DONE[action]}.`]
      : table(pins.map(rowOf)).map((line) => line.trimEnd());
    print(flags, { pins }, lines);
  },
};

export const define = commandFor(pin);
