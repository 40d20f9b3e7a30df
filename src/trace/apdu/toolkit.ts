// FETCH, TERMINAL RESPONSE and ENVELOPE. They are named, but their data stays hidden: the toolkit carries one-time
// passwords, what a user types, and keys sent over the air.
import { alphaText, fromGsmCodes, fromUcs2 } from "../../apdu/codecs/text.js";
import type { Command } from "../../apdu/command.js";
import { type Tlv, findTlv } from "../../apdu/tlv.js";
import { commandName, envelopeName, resultMeaning } from "../../apdu/toolkit/names.js";
import { OBJECT, decodeMessage, decodeObjects } from "../../apdu/toolkit/objects.js";
import { COMMAND_TYPE, REFRESH_MODES, TEXT_CODING } from "../../apdu/toolkit/proactive.js";
import type { Field } from "../../core/trace.js";
import { attempt } from "../entry.js";
import type { Interpretation, Reading } from "./reading.js";

const WHAT = "the toolkit's data";

function textOf({ tag, value }: Tlv): [name: string, text: string] | undefined {
  const rest = value.subarray(1);
  if (value.length === 0) return undefined;
  if (tag === OBJECT.alphaIdentifier) return ["title", alphaText().read(value, WHAT)];
  if (tag === OBJECT.item) return [`item ${value[0]}`, alphaText().read(rest, WHAT)];
  if (tag !== OBJECT.textString) return undefined;
  if (value[0] === TEXT_CODING.ucs2) return ["text", fromUcs2(rest)];
  return value[0] === TEXT_CODING.gsm ? ["text", fromGsmCodes(rest, WHAT)] : undefined;
}

function textFields(objects: readonly Tlv[]): Field[] {
  return objects.flatMap((object) => {
    const text = attempt(() => textOf(object));
    return text ? [{ name: text[0], value: text[1], secret: true }] : [];
  });
}

function nameIn(objects: readonly Tlv[]): string {
  const details = findTlv(objects, OBJECT.commandDetails);
  const mode = details?.[1] === COMMAND_TYPE.refresh ? REFRESH_MODES.at(details[2]) : undefined;
  return commandName(details?.[1]) + (mode ? ` (${mode})` : "");
}

function proactiveCommand(data: Uint8Array): Reading {
  const objects = decodeObjects(WHAT, decodeMessage(WHAT, data).value);
  return { summary: nameIn(objects), fields: textFields(objects) };
}

export function fetch(): Interpretation {
  return { answer: proactiveCommand };
}

export function terminalResponse({ data }: Command): Interpretation {
  const objects = attempt(() => decodeObjects(WHAT, data)) ?? [];
  const result = findTlv(objects, OBJECT.result)?.at(0);
  if (result === undefined) return { summary: "not understood" };
  return { summary: `${nameIn(objects)}: ${resultMeaning(result)}`, fields: textFields(objects) };
}

export function envelope({ data }: Command): Interpretation {
  const message = attempt(() => decodeMessage(WHAT, data));
  if (!message) return { summary: "not understood" };
  const objects = attempt(() => decodeObjects(WHAT, message.value)) ?? [];
  const item = findTlv(objects, OBJECT.itemIdentifier)?.at(0);
  return { summary: envelopeName(message.tag) + (item === undefined ? "" : `, item ${item}`) };
}
