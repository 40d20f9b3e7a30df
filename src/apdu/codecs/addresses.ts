// The names and addresses of servers and of packet networks.
import { concat, fromHex, hex } from "../../core/bytes.js";
import { malformed } from "../malformed.js";
import { type Codec, asObject, asText, badValue, convert, readField } from "./codec.js";
import { lengthPrefixed, list } from "./structures.js";
import { utf8Text } from "./text.js";

/** Text that is meant as an IP address. No domain name looks like this. */
const LIKE_IPV4 = /^[\d.]+$/;
const isLikeIp = (text: string): boolean => LIKE_IPV4.test(text) || text.includes(":");

export const ipv4Address: Codec<string> = {
  size: 4,
  read: (bytes) => bytes.join("."),
  write(value, path) {
    const parts = asText(value, path, /^\d{1,3}(\.\d{1,3}){3}$/, "an IPv4 address")
      .split(".")
      .map(Number);
    if (parts.some((part) => part > 0xff)) throw badValue(path, "must be an IPv4 address");
    return Uint8Array.from(parts);
  },
};

/** The URL parser checks an IPv6 address, and gives its shortest form. */
const shortIpv6 = (text: string): string => new URL(`http://[${text}]`).hostname.slice(1, -1);

export const ipv6Address: Codec<string> = {
  size: 16,
  read: (bytes) => shortIpv6(hex(bytes).replace(/.{4}(?!$)/g, "$&:")),
  write(value, path) {
    const text = asText(value, path, /^[\da-f:.]+$/i, "an IPv6 address");
    if (!URL.canParse(`http://[${text}]`)) throw badValue(path, "must be an IPv6 address");
    const [head, tail = ""] = shortIpv6(text)
      .split("::")
      .map((half) => half.replace(/([\da-f]+):?/g, (_, group: string) => group.padStart(4, "0")));
    return fromHex(head.padEnd(32 - tail.length, "0") + tail);
  },
};

const ADDRESS_TYPES = [utf8Text(), ipv4Address, ipv6Address];

/**
 * TS 31.102 4.2.103: a type, then a domain name, an IPv4 address or an IPv6 address. The text's form gives the type.
 * An IP address that a card holds as a domain name shows as `{ fqdn }`.
 */
export const serverAddress: Codec<string | { fqdn: string }> = {
  read(bytes, path) {
    if (bytes.length === 0) return "";
    const codec = ADDRESS_TYPES.at(bytes[0]);
    if (!codec) throw malformed(path, `its type of address is ${bytes[0]}, which is reserved`);
    const text = readField(codec, bytes.subarray(1), path);
    return bytes[0] === 0 && isLikeIp(text) ? { fqdn: text } : text;
  },
  write(value, path, room) {
    if (value === "") return new Uint8Array(0);
    const isNamed = typeof value === "object" && value !== null;
    const text = asText(isNamed ? asObject(value, path, ["fqdn"]).fqdn : value, path);
    const type = isNamed || !isLikeIp(text) ? 0 : LIKE_IPV4.test(text) ? 1 : 2;
    return concat([type], ADDRESS_TYPES[type].write(text, path, room - 1));
  },
};

const APN = /^([^.]+(\.[^.]+)*)?$/;

/** TS 23.003 9.1: each label behind its length. The text has dots between the labels. */
export const accessPointName: Codec<string> = convert(list(lengthPrefixed(utf8Text())), {
  read(labels, path) {
    if (labels.some((label) => !/^[^.]+$/.test(label)))
      throw malformed(path, "a label is empty or has a dot");
    return labels.join(".");
  },
  write: (value, path) => asText(value, path, APN, 'an APN, such as "ims"').split(".").filter(Boolean),
});
