// Writes frames of Ethernet, IPv4, UDP and TCP.
import { concat, fromUint } from "../../core/bytes.js";

export const LINK_ETHERNET = 1;
export const TCP = { fin: 0x01, syn: 0x02, reset: 0x04, push: 0x08, ack: 0x10 } as const;
export const [PROTOCOL_TCP, PROTOCOL_UDP, PROTOCOL_SCTP] = [6, 17, 132];
export const [ETHER_IPV4, ETHER_IPV6] = [0x0800, 0x86dd];

export interface Endpoint {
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
