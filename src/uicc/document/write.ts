import { padded } from "../../apdu/file-codecs.js";
import type { FileDeclaration } from "../../apdu/files.js";
import { equal, fromUint, hex } from "../../core/bytes.js";
import { PLATFORM } from "../../crypto/local-key.js";
import { FILES_BY_NAME, filesByName } from "../file-system.js";
import type { LocalKeyPolicy } from "../options.js";
import type { CardState } from "../state.js";
import { FORMAT, PLATFORM_WORD, VERSION } from "./format.js";

/** `value` with hex in place of its bytes. */
function plain(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return hex(value);
  if (Array.isArray(value)) return value.map(plain);
  const result: Record<string, unknown> = {};
  for (const name in value) result[name] = plain(value[name as keyof typeof value]);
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

function contents({ files, profile }: CardState): unknown {
  const extras = filesByName(profile.extraFiles);
  const entries = Object.entries(files).map(([name, { records, recordLength }]) => {
    const whole = records.map((record) => padded(record, recordLength));
    return [
      name,
      (FILES_BY_NAME.get(name) ?? extras.get(name))?.structure === "transparent" ? whole[0] : whole,
    ];
  });
  return Object.fromEntries(entries);
}

function extraFiles(files: readonly FileDeclaration[]): unknown {
  const entries = [...filesByName(files)].map(([name, { sfi = {}, access }]) => [
    name,
    { sfi: Object.values(sfi).at(0), ...access },
  ]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function writeDocument(state: CardState): string {
  const { profile, sqn, codes, usim, isim, localKeys, spentKeys } = state;
  const { algorithm, k, opc, op, resLength, macLength, ckLength, ikLength, keccakIterations } =
    profile.credentials;
  const document = {
    format: FORMAT,
    version: VERSION,
    ...profile,
    credentials: { algorithm, k, opc, op, resLength, macLength, ckLength, ikLength, keccakIterations },
    localKeyPolicy: policy(profile.localKeyPolicy),
    extraFiles: extraFiles(profile.extraFiles),
    ...codes,
    sqn: fromUint(sqn.highest, 6),
    sqnSlots: sqn.slots,
    files: contents(state),
    usim,
    isim,
    localKeys,
    spentKeys,
  };
  const text = JSON.stringify(plain(document), undefined, 2);
  return `${text.replace(/"sqnSlots": \[[^\]]*\]/, () => `"sqnSlots": [${sqn.slots.join(", ")}]`)}\n`;
}
