// Reading by short file identifier (TS 102 221 8.4.3), which saves a SELECT.
// The card does not say which file answered, and some cards have other SFIs than the standard's. So an answer counts
// only if no other standard file could have given it, and no identity is ever read this way.
import { EF_DIR } from "../../apdu/catalogue/card-identity.js";
import { EF_IST } from "../../apdu/catalogue/isim/identity.js";
import { exchange } from "../../apdu/exchange.js";
import { readBinary, readRecord } from "../../apdu/file-commands.js";
import { SERVICES, decodeServices, hasService } from "../../apdu/services.js";
import { SW, isOk } from "../../apdu/status.js";
import { hex } from "../../core/bytes.js";
import type { CardAccess } from "./access.js";
import { lenient } from "./decoding.js";

type DirectoryRecord = NonNullable<ReturnType<typeof EF_DIR.decode>>;

/** A card whose records have another length says so with 6Cxx, as it would after an Le of 00. */
const USUAL_RECORD_LENGTH = 43;
const MAX_RECORDS = 254;
/** With GBA's bit set, these can also start another file of the ISIM: a blank one, and EF_AD in maintenance mode. */
const AMBIGUOUS_FIRST_BYTES = [0xff, 0x02];

/**
 * EF_DIR's records, up to the first whose AID starts with `prefix`. It is empty unless each record that was read
 * is blank or an application's template.
 */
export async function directoryBySfi(card: CardAccess, prefix: Uint8Array): Promise<DirectoryRecord[]> {
  if (!card.isIn("mf")) return [];
  const records: DirectoryRecord[] = [];
  let length = USUAL_RECORD_LENGTH;
  for (let number = 1; number <= MAX_RECORDS; number++) {
    const { data, sw } = await exchange(card.link, readRecord(number, length, EF_DIR.sfi));
    if (sw === SW.recordNotFound) break;
    if (!isOk(sw) || data.length === 0) return [];
    length = data.length;
    if (data.every((byte) => byte === 0xff)) continue;
    const record = lenient(EF_DIR).decode(data);
    if (!record) return [];
    records.push(record);
    if (record.aid.startsWith(hex(prefix))) break;
  }
  return records;
}

/** The selected ISIM's services 1 to 8, if GBA is among them. Any other answer must be checked by identifier. */
export async function isimServicesBySfi(card: CardAccess): Promise<number[] | undefined> {
  const { data, sw } = await card.send(readBinary(0, 1, EF_IST.sfi));
  const offersGba = isOk(sw) && data.length === 1 && hasService(data, SERVICES.isim.gba);
  return offersGba && !AMBIGUOUS_FIRST_BYTES.includes(data[0]) ? decodeServices(data) : undefined;
}
