// Attribute-value pairs, RFC 6733 4.
import { isUtf8 } from "node:buffer";
import { EMPTY, copy, fromUint, fromUtf8, toUint } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { traceHint } from "../../core/option-names.js";
import { AVPS, AVP_FLAG, type AvpName, type AvpType, RESULT, avpNameOf } from "./dictionary.js";

/** An AVP as it was on the wire, so that a proxy passes on those that it does not know. */
export interface Avp {
  readonly code: number;
  readonly vendor: number;
  readonly flags: number;
  readonly data: Uint8Array;
}

/** A message that breaks the protocol, with the Result-Code and Failed-AVP of its answer. */
export class DiameterFault extends RefusedError {
  readonly failedAvps: readonly Avp[];

  constructor(
    readonly resultCode: number,
    readonly fault: string,
    ...failedAvps: Avp[]
  ) {
    super("bad-diameter", `a Diameter message ${fault}`, { hint: traceHint("the message") });
    this.failedAvps = failedAvps;
  }
}

interface Values {
  text: string;
  octets: Uint8Array;
  uint32: number;
  /** Milliseconds since 1970. */
  time: number;
  grouped: readonly Avp[];
}

type ValueOf<N extends AvpName> = Values[(typeof AVPS)[N]["type"]];

const SECONDS_FROM_1900_TO_1970 = 2208988800;
/** A family, and an IPv4 address. */
const SHORTEST_ADDRESS = 6;
const ERA = 2 ** 32;

const CODECS: { [T in AvpType]: { encode(value: Values[T]): Uint8Array; decode(avp: Avp): Values[T] } } = {
  octets: { encode: (value) => value, decode: ({ data }) => copy(data) },
  uint32: { encode: (value) => fromUint(value, 4), decode: fourBytes },
  grouped: { encode: (avps) => encodeAvps(avps), decode: ({ data }) => decodeAvps(data) },
  text: {
    encode: (value) => Buffer.from(value),
    decode(avp) {
      if (!isUtf8(avp.data)) throw invalidValue(avp, "is not UTF-8");
      return fromUtf8(avp.data);
    },
  },
  // 4.3.1: the count wraps in 2036, and a clear top bit then means the next era, which ends in 2104.
  time: {
    encode: (time) =>
      fromUint(Math.min(Math.floor(time / 1000) + SECONDS_FROM_1900_TO_1970, 1.5 * ERA - 1), 4),
    decode(avp) {
      const seconds = fourBytes(avp);
      return (seconds + (seconds < ERA / 2 ? ERA : 0) - SECONDS_FROM_1900_TO_1970) * 1000;
    },
  },
};

export function labelOf(avp: Avp): string {
  return avpNameOf(avp) ?? `AVP ${avp.code}${avp.vendor ? ` of vendor ${avp.vendor}` : ""}`;
}

function fourBytes(avp: Avp): number {
  if (avp.data.length === 4) return toUint(avp.data);
  throw new DiameterFault(
    RESULT.INVALID_AVP_LENGTH,
    `has ${avp.data.length} bytes in ${labelOf(avp)}, not 4`,
    avp,
  );
}

export function invalidValue(avp: Avp, cause: string): DiameterFault {
  return new DiameterFault(RESULT.INVALID_AVP_VALUE, `has a value of ${labelOf(avp)} that ${cause}`, avp);
}

export function avp<N extends AvpName>(name: N, value: ValueOf<N>): Avp {
  const { code, vendor, flags, type } = AVPS[name];
  return { code, vendor, flags, data: CODECS[type].encode(value as never) };
}

/** For spreading into a list: the AVP, or nothing when there is no value. */
export function optionalAvp<N extends AvpName>(name: N, value: ValueOf<N> | undefined): Avp[] {
  return value === undefined ? [] : [avp(name, value)];
}

export function isAvp({ code, vendor }: Avp, name: AvpName): boolean {
  return code === AVPS[name].code && vendor === AVPS[name].vendor;
}

export function valueOf<N extends AvpName>(found: Avp, name: N): ValueOf<N> {
  return CODECS[AVPS[name].type].decode(found) as ValueOf<N>;
}

export function readAll<N extends AvpName>(avps: readonly Avp[], name: N): ValueOf<N>[] {
  return avps.filter((each) => isAvp(each, name)).map((each) => valueOf(each, name));
}

/** The value of an AVP that may occur once. */
export function read<N extends AvpName>(avps: readonly Avp[], name: N): ValueOf<N> | undefined {
  const [first, second] = avps.filter((each) => isAvp(each, name));
  if (second) throw new DiameterFault(RESULT.AVP_OCCURS_TOO_MANY_TIMES, `has ${name} twice`, second);
  return first && valueOf(first, name);
}

/** The value of an AVP that must occur once. */
export function need<N extends AvpName>(avps: readonly Avp[], name: N): ValueOf<N> {
  const value = read(avps, name);
  if (value === undefined) throw missing(name);
  return value;
}

export function missing(name: AvpName): DiameterFault {
  return new DiameterFault(RESULT.MISSING_AVP, `has no ${name}`, exampleOf(AVPS[name]));
}

type OctetsName = { [N in AvpName]: ValueOf<N> extends Uint8Array ? N : never }[AvpName];

/** The bytes of an AVP that must occur once, with a length from `least` to `most`. */
export function needBytes(avps: readonly Avp[], name: OctetsName, least: number, most = least): Uint8Array {
  const bytes = need(avps, name);
  if (bytes.length >= least && bytes.length <= most) return bytes;
  const wanted = least === most ? least : `${least} to ${most}`;
  throw invalidValue(
    avp(name, AVPS[name].secret ? EMPTY : bytes),
    `has ${bytes.length} bytes, not ${wanted}`,
  );
}

/** 7.5: an AVP that is missing or cut short is reported as its header, with the fewest zeros that its type allows. */
function exampleOf(header: Omit<Avp, "data">): Avp {
  const name = avpNameOf(header);
  const fixed = name && ["uint32", "time"].includes(AVPS[name].type);
  const length = name === "Host-IP-Address" ? SHORTEST_ADDRESS : fixed ? 4 : 0;
  return {
    code: header.code,
    vendor: header.vendor,
    flags: header.flags,
    data: new Uint8Array(length),
  };
}

/** 4.1: a request is refused if it has an unknown AVP with the M bit, at any depth. */
export function checkUnderstood(avps: readonly Avp[], depth = 1): void {
  for (const each of avps) {
    const name = avpNameOf(each);
    if (!name && each.flags & AVP_FLAG.mandatory) {
      throw new DiameterFault(RESULT.AVP_UNSUPPORTED, `has the unknown mandatory ${labelOf(each)}`, each);
    }
    // Proxy-Info is another node's own state, to be returned as it came.
    if (!name || AVPS[name].type !== "grouped" || name === "Proxy-Info") continue;
    if (depth > LIMITS.diameterNesting) {
      const fault = `is over the limit of ${LIMITS.diameterNesting} levels of nesting`;
      throw new DiameterFault(RESULT.INVALID_AVP_VALUE, fault, exampleOf(each));
    }
    checkUnderstood(decodeAvps(each.data), depth + 1);
  }
}

const headerLength = (flags: number): number => (flags & AVP_FLAG.vendor ? 12 : 8);
const padded = (length: number): number => (length + 3) & ~3;

/** `room` bytes are left at the start, for the header of a message. */
export function encodeAvps(avps: readonly Avp[], room = 0): Buffer {
  const size = avps.reduce((sum, { flags, data }) => sum + headerLength(flags) + padded(data.length), room);
  const bytes = Buffer.allocUnsafe(size).fill(0);
  let offset = room;
  for (const { code, vendor, flags, data } of avps) {
    const header = headerLength(flags);
    bytes.writeUInt32BE(code, offset);
    bytes[offset + 4] = flags;
    bytes.writeUIntBE(header + data.length, offset + 5, 3);
    if (flags & AVP_FLAG.vendor) bytes.writeUInt32BE(vendor, offset + 8);
    bytes.set(data, offset + header);
    offset += header + padded(data.length);
  }
  return bytes;
}

/** `avps` gets the AVPs before any malformed one, so that an error answer can still carry the Session-Id. */
export function decodeAvps(bytes: Uint8Array, avps: Avp[] = []): Avp[] {
  const uint = (at: number, length: number): number => {
    let value = 0;
    for (let i = at; i < at + length; i++) value = value * 256 + (bytes[i] ?? 0);
    return value;
  };
  for (let offset = 0; offset < bytes.length;) {
    const [code, flags, length] = [uint(offset, 4), uint(offset + 4, 1), uint(offset + 5, 3)];
    const vendor = flags & AVP_FLAG.vendor ? uint(offset + 8, 4) : 0;
    if (length < headerLength(flags) || offset + length > bytes.length) {
      const failed = exampleOf({ code, vendor, flags });
      throw new DiameterFault(
        RESULT.INVALID_AVP_LENGTH,
        `gives ${labelOf(failed)} the impossible length ${length}`,
        failed,
      );
    }
    avps.push({ code, vendor, flags, data: bytes.subarray(offset + headerLength(flags), offset + length) });
    offset += padded(length);
  }
  return avps;
}
