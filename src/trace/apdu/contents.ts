// What a file holds, as the catalogue decodes it.
import { EF_IST } from "../../apdu/catalogue/isim/identity.js";
import { GBABP_BTID_OFFSET, EF_GBABP } from "../../apdu/catalogue/usim/gba.js";
import { EF_UST } from "../../apdu/catalogue/usim/identity.js";
import { isBlank } from "../../apdu/codecs/codec.js";
import { SERVICES } from "../../apdu/services.js";
import { concat, fromHex } from "../../core/bytes.js";
import type { Field } from "../../core/trace.js";
import { attempt, counted, fieldsOf } from "../entry.js";
import type { KnownFile } from "./file-names.js";
import { PUBLIC, type Reading, nafIdFields } from "./reading.js";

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
  if (value === null || value === undefined) return {};
  if (typeof value === "string" || typeof value === "number") return { summary: String(value) };
  if (declaration === EF_UST) return services(value as number[], SERVICES.usim);
  if (declaration === EF_IST) return services(value as number[], SERVICES.isim);
  if (Array.isArray(value) && value.every((item) => typeof item !== "object"))
    return { summary: value.join(" ") };
  const members = typeof value === "object" && !Array.isArray(value) ? value : { value };
  return { fields: Object.entries(members).flatMap(memberFields) };
}

/** The parts of a secret file's value, for a trace that shows secrets. */
function asSecret({ summary, fields = [] }: Reading): Field[] {
  return [...fieldsOf({ value: summary }), ...fields].map((field) => ({ ...field, secret: true }));
}

/** What `data` means, which was read from `file` or written to it at `offset`. */
export function content(file: KnownFile | undefined, offset: number, data: Uint8Array): Reading {
  const size = counted(data.length, "byte");
  const meaning = file && attempt(() => decoded(file, offset, data));
  if (!file?.isPublic) return { summary: size, fields: meaning && asSecret(meaning) };
  if (isBlank(data)) return { ...PUBLIC, summary: `${size}, blank` };
  return { ...PUBLIC, summary: size, ...meaning };
}
