// The five PIN commands, TS 102 221 11.1.9 to 11.1.13. Their data is always hidden whole.
import { type Command, INS } from "../../apdu/command.js";
import { KEY_REFERENCE, PIN_BYTES, decodePin } from "../../apdu/pin.js";
import { hex } from "../../core/bytes.js";
import { type Interpretation, hexOf } from "./reading.js";

/** 9.5.1 */
export function keyName(reference: number): string {
  if (reference === KEY_REFERENCE.pin) return "PIN";
  if (reference === KEY_REFERENCE.pin2) return "PIN2";
  if (reference === KEY_REFERENCE.universalPin) return "universal PIN";
  const adm = reference - KEY_REFERENCE.adm;
  return adm >= 0 && adm < 5 ? `ADM${adm + 1}` : `PIN ${hexOf(reference, 1)}`;
}

export function pinCommand({ ins, p2, data }: Command): Interpretation {
  return codeCommand({ ins, data }, keyName(p2));
}

/** `key` is the name of the code that the command is for. */
export function codeCommand({ ins, data }: Pick<Command, "ins" | "data">, key: string): Interpretation {
  if (data.length === 0) return { summary: `${key}, asks for the tries left` };
  const blocks = [data.subarray(0, PIN_BYTES), data.subarray(PIN_BYTES)].filter(({ length }) => length > 0);
  const names = [ins === INS.unblockPin ? "PUK" : key, `new ${key}`];
  return {
    summary: key,
    fields: blocks.map((block, i) => ({
      name: names[i],
      value: decodePin(block) ?? hex(block),
      secret: true,
    })),
  };
}
