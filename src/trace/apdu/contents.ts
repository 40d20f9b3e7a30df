// The commands that read and write files, TS 102 221 11.1.3 to 11.1.7, and what the files hold.
import { type Command, INS } from "../../apdu/command.js";
import { EF_IST } from "../../apdu/catalogue/isim/identity.js";
import { GBABP_BTID_OFFSET, EF_GBABP } from "../../apdu/catalogue/usim/gba.js";
import { EF_UST } from "../../apdu/catalogue/usim/identity.js";
import { isBlank } from "../../apdu/codecs/codec.js";
import { RECORD_MODE } from "../../apdu/file-commands.js";
import { SERVICES } from "../../apdu/services.js";
import { concat, fromHex } from "../../core/bytes.js";
import type { Field } from "../../core/trace.js";
import { attempt, counted, fieldsOf } from "../entry.js";
import { type Channel, withSfi } from "./channel.js";
import type { KnownFile } from "./file-names.js";
import { type Interpretation, PUBLIC, type Reading, nafIdFields } from "./reading.js";

const LABELS: Readonly<Record<string, string | undefined>> = {
  aid: "AID",
  btid: "B-TID",
  rand: "RAND",
  mncLength: "MNC length",
};

function memberFields([key, value]: [string, unknown]): Field[] {
  if (typeof value === "string" && key === "nafId") return nafIdFields(fromHex(value));
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return text === "" || text === "[]" ? [] : fieldsOf({ [LABELS[key] ?? key]: text });
}

function services(
  numbers: readonly number[],
  { gba, localKeys }: { gba: number; localKeys: number },
): Reading {
  const state = (service: number): string => (numbers.includes(service) ? "on" : "off");
  return {
    summary: `GBA ${state(gba)}, local keys ${state(localKeys)}`,
    fields: fieldsOf({ services: numbers.join(" ") }),
  };
}

function decoded({ declaration }: KnownFile, offset: number, data: Uint8Array): Reading {
  if (declaration?.name === EF_GBABP.name && offset === GBABP_BTID_OFFSET) {
    const { btid, lifetime } = EF_GBABP.decode(concat([1, 0], data)) ?? {};
    return { fields: Object.entries({ btid, lifetime }).flatMap(memberFields) };
  }
  const value = offset === 0 ? declaration?.decode(data) : undefined;
  if (typeof value === "string") return { summary: value };
  if (declaration === EF_UST) return services(value as number[], SERVICES.usim);
  if (declaration === EF_IST) return services(value as number[], SERVICES.isim);
  if (Array.isArray(value) && value.every((item) => typeof item !== "object"))
    return { summary: value.join(" ") };
  if (value === null || value === undefined) return {};
  const members = typeof value === "object" && !Array.isArray(value) ? value : { value };
  return { fields: Object.entries(members).flatMap(memberFields) };
}

function content(file: KnownFile | undefined, offset: number, data: Uint8Array): Reading {
  const size = counted(data.length, "byte");
  if (!file?.isPublic) return { summary: size };
  if (isBlank(data)) return { ...PUBLIC, summary: `${size}, blank` };
  return { ...PUBLIC, summary: size, ...attempt(() => decoded(file, offset, data)) };
}

function address({ ins, p1, p2 }: Command): { sfi: number; offset: number; place: string } {
  if (ins === INS.readBinary || ins === INS.updateBinary) {
    const [sfi, offset] = p1 & 0x80 ? [p1 & 0x1f, p2] : [0, (p1 << 8) | p2];
    return { sfi, offset, place: offset > 0 ? `offset ${offset}` : "" };
  }
  const mode = p2 & 0x07;
  const relative =
    mode === RECORD_MODE.next ? "next" : mode === RECORD_MODE.previous ? "previous" : "current";
  const place = p1 > 0 && relative === "current" ? `record ${p1}` : `${relative} record`;
  return { sfi: p2 >> 3, offset: 0, place: ins === INS.searchRecord ? `from ${place}` : place };
}

export function fileCommand(command: Command, channel: Channel): Interpretation {
  const { sfi, offset, place } = address(command);
  const selection = sfi > 0 ? withSfi(channel.selection, sfi) : channel.selection;
  const { file } = selection;
  // If the command fails, cards differ on whether the SFI has selected its file.
  if (sfi > 0) channel.selection = { ...selection, file: undefined };
  const where = [file?.name, place].filter(Boolean).join(", ");
  const accepted = (): void => void (channel.selection = selection);
  if (command.ins === INS.searchRecord) {
    const shown = file?.isPublic ? PUBLIC : {};
    const answer = (data: Uint8Array): Reading => ({ ...shown, summary: counted(data.length, "record") });
    return { ...shown, summary: where, accepted, answer };
  }
  if (command.ins === INS.readBinary || command.ins === INS.readRecord) {
    return { summary: where, accepted, answer: (data) => content(file, offset, data) };
  }
  const written = content(file, offset, command.data);
  return { ...written, summary: [where, written.summary].filter(Boolean).join(": "), accepted };
}
