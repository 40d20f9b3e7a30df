// The commands about the card's session as a whole, TS 102 221 11.1.19 and 11.1.22.
import type { Command } from "../../apdu/command.js";
import { SUSPEND } from "../../apdu/suspension.js";
import { decodeTlvs, needTlv } from "../../apdu/tlv.js";
import { equal, hex } from "../../core/bytes.js";
import { attempt, counted, fieldsOf } from "../entry.js";
import type { Channel } from "./channel.js";
import { type Interpretation, PUBLIC, hexOf } from "./reading.js";

const CAPABILITIES: Readonly<Record<number, string | undefined>> = {
  0x80: "power supply",
  0x81: "extended logical channels",
  0x82: "additional interfaces",
  0x83: "eUICC (SGP.22)",
  0x84: "eUICC (SGP.32)",
};

export function terminalCapability({ data }: Command): Interpretation {
  const objects = attempt(() => decodeTlvs(needTlv("TERMINAL CAPABILITY", decodeTlvs(data), 0xa9)));
  const names = objects?.map(({ tag }) => CAPABILITIES[tag] ?? `tag ${hexOf(tag, 1)}`);
  return { ...PUBLIC, summary: names?.join(", ") };
}

const TIME_UNITS = [
  [1, "second"],
  [1, "minute"],
  [1, "hour"],
  [1, "day"],
  [10, "day"],
] as const;

function duration(bytes: Uint8Array): string {
  const unit = TIME_UNITS.at(bytes[0]);
  return unit ? counted(unit[0] * bytes[1], unit[1]) : hex(bytes.subarray(0, 2));
}

/** Whoever has the token gets back the verified PINs, so it is hidden. */
const tokenField = (token: Uint8Array): Interpretation["fields"] => [
  { name: "resume token", value: hex(token), secret: true },
];

/** A resume brings back each channel's selection. If the trace missed the suspension, they are all unknown. */
function resume(token: Uint8Array, { card }: Channel, all: readonly Channel[]): Interpretation {
  return {
    summary: "resume",
    fields: tokenField(token),
    accepted() {
      const stored = card.suspended && equal(card.suspended.token, token) ? card.suspended.selections : [];
      for (const [number, channel] of all.entries()) channel.selection = stored.at(number) ?? {};
    },
  };
}

export function suspendUicc(
  { p1, data }: Command,
  channel: Channel,
  all: readonly Channel[],
): Interpretation {
  if (p1 !== SUSPEND) return resume(data, channel, all);
  if (data.length !== 4) return {};
  return {
    ...PUBLIC,
    summary: "suspend",
    fields: fieldsOf({ "at least": duration(data), "at most": duration(data.subarray(2)) }),
    answer(response) {
      if (response.length !== 10) return {};
      const token = response.subarray(2);
      channel.card.suspended = { token, selections: all.map(({ selection }) => selection) };
      return { summary: `for at most ${duration(response)}`, fields: tokenField(token), secret: [[2, 10]] };
    },
  };
}
