// Applications and their service tables, TS 31.102 4.2.8 and TS 31.103 4.2.7.
import { copy, equal, fromHex } from "../core/bytes.js";

export type Application = "usim" | "isim";
export const APPLICATIONS: readonly Application[] = ["usim", "isim"];

/** TS 101 220 annex E. The rest of an AID differs between card models. */
export const AID_PREFIX: Readonly<Record<Application, Uint8Array>> = {
  usim: fromHex("a0000000871002"),
  isim: fromHex("a0000000871004"),
};

export function applicationOf(aid: Uint8Array): Application | undefined {
  return APPLICATIONS.find((name) => equal(copy(aid, 0, AID_PREFIX[name].length), AID_PREFIX[name]));
}

/** Service numbers in EF_UST and EF_IST. */
export const SERVICES = {
  usim: { gsmAccess: 27, gsmContext: 38, gba: 68, localKeys: 76 },
  isim: { gba: 2, localKeys: 4 },
} as const;

export function encodeServices(services: readonly number[]): Uint8Array {
  const table = new Uint8Array(Math.ceil(Math.max(1, ...services) / 8));
  for (const service of services) table[(service - 1) >> 3] |= 1 << ((service - 1) & 7);
  return table;
}

export function hasService(table: Uint8Array, service: number): boolean {
  return (table[(service - 1) >> 3] & (1 << ((service - 1) & 7))) !== 0;
}

export function decodeServices(table: Uint8Array): number[] {
  return Array.from({ length: table.length * 8 }, (_, i) => i + 1).filter((n) => hasService(table, n));
}
