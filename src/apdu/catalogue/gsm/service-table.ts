// EF_SST, which has two bits for each service.
import { type Codec, asInteger, asList, asObject, badValue, bitNumbers } from "../../codecs/index.js";
import { OPERATOR_WRITES, transparent } from "../declare.js";
import { DF_GSM } from "./directory.js";

export interface SimServices {
  activated: number[];
  /** The card has these services, but its holder may not use them. */
  allocatedOnly?: number[];
}

const bits = bitNumbers();
const allocatedBit = (service: number): number => 2 * service - 1;
const activatedBit = (service: number): number => 2 * service;

const simServices: Codec<SimServices> = {
  fill: bits.fill,
  neverBlank: true,
  read(bytes, path) {
    const set = new Set(bits.read(bytes, path));
    const allocated = Array.from({ length: 4 * bytes.length }, (_, i) => i + 1).filter((n) =>
      set.has(allocatedBit(n)),
    );
    const activated = allocated.filter((n) => set.has(activatedBit(n)));
    const allocatedOnly = allocated.filter((n) => !set.has(activatedBit(n)));
    return allocatedOnly.length > 0 ? { activated, allocatedOnly } : { activated };
  },
  write(value, path, room) {
    const object = asObject(value, path, ["activated", "allocatedOnly"]);
    const numbers = (name: string, list: unknown): number[] =>
      asList(list, `${path}.${name}`).map((n, i) =>
        asInteger(n, `${path}.${name}[${i}]`, 4 * Math.min(room, 0xffff), 1),
      );
    const activated = numbers("activated", object.activated);
    const allocatedOnly = numbers("allocatedOnly", object.allocatedOnly ?? []);
    const twice = allocatedOnly.find((n) => activated.includes(n));
    if (twice) throw badValue(`${path}.allocatedOnly`, `has service ${twice}, which is also activated`);
    return bits.write(
      [...[...activated, ...allocatedOnly].map(allocatedBit), ...activated.map(activatedBit)],
      path,
      room,
    );
  },
};

/** Fixed dialling is not activated, because that would oblige the card to invalidate EF_IMSI and EF_LOCI by itself. */
const NEW_CARD = {
  activated: [
    1, 2, 4, 5, 7, 9, 10, 12, 13, 14, 15, 16, 17, 18, 19, 30, 35, 38, 43, 44, 45, 48, 51, 52, 53, 54, 55, 56,
  ],
  allocatedOnly: [3, 11],
};

/** The services that a new card has allocated. It holds every file that they need. */
export const NEW_SIM_SERVICES: readonly number[] = [...NEW_CARD.activated, ...NEW_CARD.allocatedOnly];

/** The presence of a file that a service of EF_SST needs. A new card holds it if it has that service. */
export function simService(service: number): { service: number; usual: boolean } {
  return { service, usual: NEW_SIM_SERVICES.includes(service) };
}

export const EF_SST = transparent({
  name: "EF_SST",
  title: "SIM service table",
  clause: "TS 51.011 10.3.7",
  in: DF_GSM,
  id: 0x6f38,
  size: 15,
  mandatory: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: simServices,
  first: NEW_CARD,
  examples: {
    "0d03": { activated: [2, 5], allocatedOnly: [1] },
    ff00: { activated: [1, 2, 3, 4] },
    ffff: { activated: [1, 2, 3, 4, 5, 6, 7, 8] },
  },
});
