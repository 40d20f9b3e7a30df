// A fleet of test subscribers, in the lab's CSV.
import { createCipheriv, createHash } from "node:crypto";
import { hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { option } from "../core/option-names.js";
import type { Random } from "../core/random.js";
import type { AlgorithmName, Subscriber } from "../gba/subscriber.js";
import { iccidFromImsi } from "../uicc/new-state.js";

export interface Fleet {
  readonly count: number;
  readonly firstImsi: string;
  readonly mncLength: number;
  readonly algorithm: AlgorithmName;
  readonly gba: Subscriber["gba"];
}

const OPC_BYTES = { milenage: 16, tuak: 32, xor: 0 } as const;
const ROWS_PER_BATCH = 1000;

/** The key stream of AES-256-CTR under SHA-256 of the seed. It is as secret as the seed. */
export function seededRandom(seed: string): Random {
  const cipher = createCipheriv("aes-256-ctr", createHash("sha256").update(seed).digest(), Buffer.alloc(16));
  return (length) => cipher.update(Buffer.alloc(length));
}

export function imsiAt({ firstImsi }: Fleet, index: number): string {
  return String(Number(firstImsi) + index).padStart(firstImsi.length, "0");
}

/** Every cell is digits, hex or one of our own words, so none can run as a formula in a spreadsheet. */
export function fleetCsv(fleet: Fleet, random: Random): Uint8Array {
  const { count, firstImsi, mncLength, algorithm, gba } = fleet;
  const network = firstImsi.slice(0, 3 + mncLength);
  const lastImsi = imsiAt(fleet, count - 1);
  if (!lastImsi.startsWith(network) || lastImsi.length > firstImsi.length) {
    throw new InputError(
      "imsi-range",
      `${count} IMSIs from ${firstImsi} on do not fit in the network ${network}`,
      {
        hint: `Lower ${option("firstImsi")} or ${option("count")}.`,
      },
    );
  }
  const digits = 2 * (16 + OPC_BYTES[algorithm]);
  const batches = [Buffer.from("imsi,k,opc,iccid,mnc_length,algorithm,gba\n")];
  for (let first = 0; first < count; first += ROWS_PER_BATCH) {
    const rows = Math.min(ROWS_PER_BATCH, count - first);
    const keys = hex(random((rows * digits) / 2));
    let text = "";
    for (let i = 0, at = 0; i < rows; i++, at += digits) {
      const imsi = imsiAt(fleet, first + i);
      const [k, opc] = [keys.slice(at, at + 32), keys.slice(at + 32, at + digits)];
      text += `${imsi},${k},${opc},${iccidFromImsi(imsi)},${mncLength},${algorithm},${gba}\n`;
    }
    batches.push(Buffer.from(text, "latin1"));
  }
  return Buffer.concat(batches);
}
