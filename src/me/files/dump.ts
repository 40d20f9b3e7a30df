// All that a card lets its holder read.
import { MF } from "../../apdu/catalogue/directories.js";
import { pathText } from "../../apdu/catalogue/paths.js";
import { applicationOf } from "../../apdu/services.js";
import { hex } from "../../core/bytes.js";
import type { CardFiles } from "./card-files.js";
import { type CardDump, DUMP_FORMAT, DUMP_VERSION, type DumpedFile } from "./dump-format.js";
import type { Selected } from "./navigator.js";
import { declarationAt, idText, isSecret, placeOf } from "./places.js";
import { hasRecords } from "./transfer.js";
import { type ListOptions, concernsOneFile } from "./walk.js";

export interface DumpOptions extends ListOptions {
  readonly atr?: Uint8Array;
  readonly showSecrets?: boolean;
}

async function identity(files: CardFiles, { path, fcp }: Selected): Promise<Pick<DumpedFile, "id" | "aid">> {
  const { application, ids } = placeOf(path);
  if (!application || ids.length > 0) return { id: idText(ids.at(-1) ?? 0x3f00) };
  if (typeof application === "object") return { aid: hex(application) };
  const aid = fcp.aid ?? (await files.navigator.aids()).find((each) => applicationOf(each) === application);
  return { aid: aid && hex(aid) };
}

async function content(files: CardFiles, file: Selected, showSecrets = false): Promise<Partial<DumpedFile>> {
  if (file.fcp.structure === "df") return {};
  if (isSecret(file.path) && !showSecrets) {
    return {
      hidden: declarationAt(file.path) ? "it may hold a key" : "it is not known, so it may hold a key",
    };
  }
  try {
    const parts = (await files.transfer.read(file)).map(hex);
    if (file.fcp.structure === "ber-tlv") return { objects: parts };
    return hasRecords(file) ? { records: parts } : { hex: parts[0] };
  } catch (error) {
    if (concernsOneFile(error)) return { unreadable: error.message };
    throw error;
  }
}

export async function dumpCard(files: CardFiles, options: DumpOptions = {}): Promise<CardDump> {
  const dumped: DumpedFile[] = [];
  const unreachable: { path: string; reason: string }[] = [];
  const onUnreachable = (path: string, reason: string): void => void unreachable.push({ path, reason });
  for await (const file of files.walk([MF], { ...options, onUnreachable })) {
    dumped.push({
      path: pathText(file.path),
      ...(await identity(files, file)),
      fcp: hex(file.raw),
      ...(await content(files, file, options.showSecrets)),
    });
  }
  return {
    format: DUMP_FORMAT,
    version: DUMP_VERSION,
    atr: options.atr && hex(options.atr),
    aids: Object.fromEntries(dumped.flatMap(({ path, aid }) => (aid ? [[path, aid]] : []))),
    pins: (await files.pins()).map(({ reference, enabled, triesLeft }) => ({
      reference,
      enabled,
      triesLeft,
    })),
    files: dumped,
    unreachable,
  };
}
