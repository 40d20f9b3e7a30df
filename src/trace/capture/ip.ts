// Ethernet, IP, UDP and TCP, as far as a capture needs them.
import { concat, fromUint, toUint } from "../../core/bytes.js";

export const LINK_ETHERNET = 1;
export const TCP = { fin: 0x01, syn: 0x02, push: 0x08, ack: 0x10 } as const;
const [PROTOCOL_TCP, PROTOCOL_UDP] = [6, 17];
const [ETHER_IPV4, ETHER_IPV6] = [0x0800, 0x86dd];
const ETHER_VLAN = [0x8100, 0x88a8];

export interface Endpoint {
  /** IPv4 */
  readonly address: Uint8Array;
  readonly port: number;
}

/** RFC 1071 */
function checksum(bytes: Uint8Array): Uint8Array {
  let sum = 0;
  for (let i = 0; i < bytes.length; i += 2) sum += bytes[i] * 256 + (bytes[i + 1] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return fromUint(sum ^ 0xffff || 0xffff, 2);
}

function frame(from: Endpoint, to: Endpoint, protocol: number, afterPorts: Uint8Array): Uint8Array {
  const segment = concat(fromUint(from.port, 2), fromUint(to.port, 2), afterPorts);
  const addresses = concat(from.address, to.address);
  const pseudoHeader = concat(addresses, [0, protocol], fromUint(segment.length, 2));
  segment.set(checksum(concat(pseudoHeader, segment)), protocol === PROTOCOL_TCP ? 16 : 6);
  const ip = concat(
    [0x45, 0],
    fromUint(20 + segment.length, 2),
    [0, 0, 0x40, 0, 64, protocol, 0, 0],
    addresses,
  );
  ip.set(checksum(ip), 10);
  return concat([2, 0], to.address, [2, 0], from.address, fromUint(ETHER_IPV4, 2), ip, segment);
}

/** What one IP packet can carry, rounded down. */
export const MAX_PAYLOAD = 65_000;

export function udpFrame(from: Endpoint, to: Endpoint, payload: Uint8Array): Uint8Array {
  const data = payload.subarray(0, MAX_PAYLOAD);
  return frame(from, to, PROTOCOL_UDP, concat(fromUint(8 + data.length, 2), [0, 0], data));
}

interface Segment {
  readonly sequence: number;
  readonly acknowledged: number;
  readonly flags: number;
  readonly data: Uint8Array;
}

export function tcpFrame(
  from: Endpoint,
  to: Endpoint,
  { sequence, acknowledged, flags, data }: Segment,
): Uint8Array {
  const numbers = concat(fromUint(sequence, 4), fromUint(acknowledged, 4));
  return frame(from, to, PROTOCOL_TCP, concat(numbers, [0x50, flags, 0xff, 0xff, 0, 0, 0, 0], data));
}

/** By link type: BSD loopback, raw IP, and Linux's two cooked headers. */
const LINK_HEADER_BYTES: Readonly<Record<number, number | undefined>> = {
  0: 4,
  108: 4,
  12: 0,
  101: 0,
  228: 0,
  229: 0,
  113: 16,
  276: 20,
};

function ipPacket(linkType: number, bytes: Uint8Array): Uint8Array | undefined {
  if (linkType !== LINK_ETHERNET) return bytes.subarray(LINK_HEADER_BYTES[linkType] ?? bytes.length);
  const typeAt = (at: number): number => toUint(bytes.subarray(at, at + 2));
  let at = 12;
  while (ETHER_VLAN.includes(typeAt(at))) at += 4;
  return [ETHER_IPV4, ETHER_IPV6].includes(typeAt(at)) ? bytes.subarray(at + 2) : undefined;
}

interface Datagram {
  readonly ports: readonly number[];
  readonly payload: Uint8Array;
  /** False if the capture kept only its start. */
  readonly whole: boolean;
}

/** The UDP datagram in a frame, if it has one. An ICMP error that quotes a datagram has none. */
export function udpDatagram(linkType: number, bytes: Uint8Array): Datagram | undefined {
  const ip = ipPacket(linkType, bytes);
  if (!ip) return undefined;
  const firstFragment = (toUint(ip.subarray(6, 8)) & 0x1fff) === 0;
  let udp: Uint8Array;
  if (ip[0] >> 4 === 4 && ip[9] === PROTOCOL_UDP && firstFragment) udp = ip.subarray((ip[0] & 0x0f) * 4);
  else if (ip[0] >> 4 === 6 && ip[6] === PROTOCOL_UDP) udp = ip.subarray(40);
  else return undefined;
  const [source, destination, length] = [0, 2, 4].map((at) => toUint(udp.subarray(at, at + 2)));
  return { ports: [source, destination], payload: udp.subarray(8, length), whole: udp.length >= length };
}
