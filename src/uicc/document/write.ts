import { padded } from "../../apdu/file-codecs.js";
import { equal, fromUint, hex } from "../../core/bytes.js";
import { PLATFORM } from "../../crypto/local-key.js";
import { FILES_BY_NAME } from "../file-system.js";
import type { LocalKeyPolicy } from "../options.js";
import type { CardState, Content } from "../state.js";
import { FORMAT, PLATFORM_WORD, VERSION } from "./format.js";

/** `value` with hex in place of its bytes. */
function plain(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return hex(value);
  if (Array.isArray(value)) return value.map(plain);
  const result: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(value)) result[name] = plain(field);
  return result;
}

function policy({ terminalIds, applications }: LocalKeyPolicy): unknown {
  const id = (bytes: Uint8Array): unknown => (equal(bytes, PLATFORM) ? PLATFORM_WORD : bytes);
  return {
    terminalIds,
    applications: applications?.map((pair) => ({
      terminalAppId: id(pair.terminalAppId),
      uiccAppId: id(pair.uiccAppId),
    })),
  };
}

function file(name: string, { records, recordLength }: Content): unknown {
  const whole = records.map((record) => padded(record, recordLength));
  return FILES_BY_NAME.get(name)?.structure === "transparent" ? whole[0] : whole;
}

export function writeDocument(state: CardState): string {
  const { profile, sqn, codes, files, usim, isim, localKeys, spentKeys } = state;
  const { algorithm, k, opc, op, resLength, macLength, ckLength, ikLength, keccakIterations } =
    profile.credentials;
  const document = {
    format: FORMAT,
    version: VERSION,
    ...profile,
    credentials: { algorithm, k, opc, op, resLength, macLength, ckLength, ikLength, keccakIterations },
    localKeyPolicy: policy(profile.localKeyPolicy),
    ...codes,
    sqn: fromUint(sqn.highest, 6),
    sqnSlots: sqn.slots,
    files: Object.fromEntries(Object.entries(files).map(([name, content]) => [name, file(name, content)])),
    usim,
    isim,
    localKeys,
    spentKeys,
  };
  const text = JSON.stringify(plain(document), undefined, 2);
  return `${text.replace(/"sqnSlots": \[[^\]]*\]/, () => `"sqnSlots": [${sqn.slots.join(", ")}]`)}\n`;
}
