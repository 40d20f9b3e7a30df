// Finds the UDP, TCP or SCTP in a captured frame, through link headers, IP and tunnels.
import { toUint } from "../../core/bytes.js";
import { ETHER_IPV4, ETHER_IPV6, type Endpoint, LINK_ETHERNET, PROTOCOL_UDP } from "./ip.js";

export interface Transport {
  readonly protocol: number;
  readonly from: Endpoint;
  readonly to: Endpoint;
  /** From the transport's header on. */
  readonly bytes: Uint8Array;
  /** How many bytes at the end the capture did not keep. */
  readonly missing: number;
}

export const uintAt = (bytes: Uint8Array, at: number, length: number): number =>
  toUint(bytes.subarray(at, at + length));

/** By link type, the length of a header that IP follows at once: BSD loopback, and raw IP. */
const PLAIN_LINKS: Readonly<Record<number, number | undefined>> = {
  0: 4,
  108: 4,
  12: 0,
  14: 0,
  101: 0,
  228: 0,
  229: 0,
};
/** Where the EtherType is, and where the header ends: Ethernet, and Linux's two cooked headers. */
const TYPED_LINKS: Readonly<Record<number, readonly [number, number] | undefined>> = {
  [LINK_ETHERNET]: [12, 14],
  113: [14, 16],
  276: [0, 20],
};
const ETHER_VLAN = [0x8100, 0x88a8, 0x9100];
/** RFC 8200 4: hop-by-hop, routing and destination options. */
const IPV6_OPTIONS = [0, 43, 60];
const IPV6_FRAGMENT = 44;
const IP_IN_IP = [4, 41];
const [GTP_U_PORT, VXLAN_PORT] = [2152, 4789];
const UDP_HEADER_BYTES = 8;
const MAX_TUNNELS = 4;

export const isKnownLink = (linkType: number): boolean => linkType in PLAIN_LINKS || linkType in TYPED_LINKS;

function afterLink(linkType: number, frame: Uint8Array): Uint8Array | undefined {
  const typed = TYPED_LINKS[linkType];
  if (!typed) return frame.subarray(PLAIN_LINKS[linkType] ?? frame.length);
  let [type, start] = [uintAt(frame, typed[0], 2), typed[1]];
  for (; ETHER_VLAN.includes(type); start += 4) type = uintAt(frame, start + 2, 2);
  return type === ETHER_IPV4 || type === ETHER_IPV6 ? frame.subarray(start) : undefined;
}

/** Of a packet in fragments, only the first is read. */
function afterIp(ip: Uint8Array): Transport | undefined {
  const isV4 = ip[0] >> 4 === 4;
  if (isV4 ? uintAt(ip, 6, 2) & 0x1fff : ip[0] >> 4 !== 6) return undefined;
  let [protocol, start] = isV4 ? [ip[9], (ip[0] & 0x0f) * 4] : [ip[6], 40];
  while (!isV4 && (IPV6_OPTIONS.includes(protocol) || protocol === IPV6_FRAGMENT)) {
    if (protocol === IPV6_FRAGMENT && uintAt(ip, start + 2, 2) >> 3 !== 0) return undefined;
    [protocol, start] = [ip[start], start + (ip[start + 1] + 1) * 8];
  }
  // A packet that the network card has yet to cut into segments may have a length of zero.
  const stated = uintAt(ip, isV4 ? 2 : 4, 2);
  const end = stated === 0 ? ip.length : stated + (isV4 ? 0 : 40);
  const bytes = ip.subarray(start, end);
  if (!(start < end) || bytes.length < UDP_HEADER_BYTES) return undefined;
  const [at, size] = isV4 ? [12, 4] : [8, 16];
  const [from, to] = [0, 1].map((side) => ({
    address: ip.subarray(at + side * size, at + (side + 1) * size),
    port: uintAt(bytes, side * 2, 2),
  }));
  return { protocol, from, to, bytes, missing: Math.max(0, end - ip.length) };
}

/** TS 29.281 5: a phone's packet between the radio network and the core. */
function afterGtp(gtp: Uint8Array): Uint8Array | undefined {
  if (gtp[0] >> 4 !== 3 || gtp[1] !== 0xff) return undefined;
  let start = gtp[0] & 0x07 ? 12 : 8;
  while (gtp[0] & 0x04 && gtp[start - 1] !== 0) {
    if (!gtp[start]) return undefined;
    start += gtp[start] * 4;
  }
  return gtp.subarray(start);
}

function tunnelled({ protocol, to, bytes }: Transport): Uint8Array | undefined {
  if (IP_IN_IP.includes(protocol)) return bytes;
  if (protocol !== PROTOCOL_UDP) return undefined;
  if (to.port === GTP_U_PORT) return afterGtp(bytes.subarray(UDP_HEADER_BYTES));
  return to.port === VXLAN_PORT ? afterLink(LINK_ETHERNET, bytes.subarray(UDP_HEADER_BYTES + 8)) : undefined;
}

export function transportOf(linkType: number, frame: Uint8Array): Transport | undefined {
  let ip = afterLink(linkType, frame);
  for (let depth = 0; ip && depth <= MAX_TUNNELS; depth++) {
    const transport = afterIp(ip);
    ip = transport && tunnelled(transport);
    if (!ip) return transport;
  }
  return undefined;
}

export function endpointText({ address, port }: Endpoint): string {
  if (address.length === 4) return `${address.join(".")}:${port}`;
  const groups = Array.from({ length: 8 }, (_, i) => uintAt(address, i * 2, 2).toString(16));
  return `${new URL(`http://[${groups.join(":")}]`).hostname}:${port}`;
}
