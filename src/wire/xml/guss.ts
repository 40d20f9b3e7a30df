// GBA user security settings, TS 29.109 annex A: a `guss` on Zh and a `ussList` on Zn.
import { isoTime, parseTime } from "../../core/clock.js";
import type { Guss, Uss } from "../../gba/guss.js";
import { escapeMarkup, quote } from "../../core/text.js";
import { XML_DECLARATION, type XmlElement, badXml, child, childText, parseXml } from "./document.js";

const NAMESPACE = "urn:3gpp:gba:GBAGUSSSchema-R9:2010-02";
/** The namespace of `keySchedule`, which is our own extension. */
const OWN_NAMESPACE = "urn:simstrap:guss:1";
const WHAT = "the GBA-UserSecSettings";

const KEY_CHOICES = { me: "ME-based-key", uicc: "UICC-based-key", either: "ME-UICC-based-keys" } as const;

function leaf(name: string, value: string | number | undefined): string {
  return value === undefined ? "" : `<${name}>${escapeMarkup(String(value))}</${name}>`;
}

const extension = (content: string): string => content && `<Extension>${content}</Extension>`;

function ussXml({ id, type, nafGroup, uids, flags, keyChoice }: Uss): string {
  const group = nafGroup === undefined ? "" : ` nafGroup="${escapeMarkup(nafGroup)}"`;
  return (
    `<uss id="${id}" type="${type}"${group}>` +
    `<uids>${uids.map((uid) => leaf("uid", uid)).join("")}</uids>` +
    `<flags>${flags.map((flag) => leaf("flag", flag)).join("")}</flags>` +
    `${extension(leaf("keyChoice", keyChoice && KEY_CHOICES[keyChoice]))}</uss>`
  );
}

export function encodeUssList(ussList: readonly Uss[]): string {
  return `${XML_DECLARATION}<ussList xmlns="${NAMESPACE}">${ussList.map(ussXml).join("")}</ussList>`;
}

export function encodeGuss({
  impi,
  uiccType,
  lifetimeSeconds,
  timestamp,
  keySchedule,
  ussList,
}: Guss): string {
  const schedule = keySchedule === "split" ? `<keySchedule xmlns="${OWN_NAMESPACE}">split</keySchedule>` : "";
  return (
    `${XML_DECLARATION}<guss xmlns="${NAMESPACE}" id="${escapeMarkup(impi)}">` +
    `<bsfInfo>${leaf("uiccType", uiccType)}${leaf("lifeTime", lifetimeSeconds)}${schedule}</bsfInfo>` +
    `<ussList>${ussList.map(ussXml).join("")}</ussList>` +
    `${extension(leaf("timestamp", timestamp === undefined ? undefined : isoTime(timestamp)))}</guss>`
  );
}

function childrenOf(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter((each) => each.name === name) ?? [];
}

function integer(text: string | undefined, name: string): number {
  if (text !== undefined && /^\s*\+?\d{1,10}\s*$/.test(text)) return Number(text);
  throw badXml(
    WHAT,
    text === undefined ? `has no ${name}` : `has the ${name} ${quote(text)}, which is not a number`,
  );
}

/** An unknown word is refused: to ignore it could let a NAF accept a weaker key than the operator allows. */
function oneOf<T extends string>(
  text: string | undefined,
  name: string,
  words: Readonly<Record<T, string>>,
): T | undefined {
  const found = (Object.keys(words) as T[]).find((key) => words[key] === text);
  if (found || !text) return found;
  throw badXml(
    WHAT,
    `has the ${name} ${quote(text)}, which is not one of ${Object.values(words).join(", ")}`,
  );
}

function readUss(uss: XmlElement): Uss {
  return {
    id: integer(uss.attributes.get("id"), "service identifier"),
    type: integer(uss.attributes.get("type"), "service type"),
    nafGroup: uss.attributes.get("nafGroup") || undefined,
    uids: childrenOf(child(uss, "uids"), "uid").map(({ text }) => text.trim()),
    flags: childrenOf(child(uss, "flags"), "flag").map(({ text }) => integer(text, "flag")),
    keyChoice: oneOf(childText(child(uss, "Extension") ?? uss, "keyChoice"), "keyChoice", KEY_CHOICES),
  };
}

/** Elements go by their local names, because the namespace differs by release and some servers send none. */
function parseRoot(xml: string, names: readonly string[]): XmlElement {
  const root = parseXml(Buffer.from(xml), WHAT);
  if (!names.includes(root.name)) throw badXml(WHAT, `is a ${quote(root.name)}, not a ${names[0]}`);
  return root;
}

/** A whole `guss` is accepted too. */
export function decodeUssList(xml: string): Uss[] {
  const root = parseRoot(xml, ["ussList", "guss"]);
  return childrenOf(child(root, "ussList") ?? root, "uss").map(readUss);
}

/** `impi` stands in for a missing `id`. */
export function decodeGuss(xml: string, impi: string): Guss {
  const root = parseRoot(xml, ["guss"]);
  const bsfInfo = child(root, "bsfInfo");
  const lifetime = childText(bsfInfo, "lifeTime");
  return {
    impi: root.attributes.get("id") ?? impi,
    uiccType: oneOf(childText(bsfInfo, "uiccType"), "uiccType", { GBA: "GBA", GBA_U: "GBA_U" }) ?? "GBA",
    lifetimeSeconds: lifetime ? integer(lifetime, "lifeTime") : undefined,
    timestamp: parseTime(childText(child(root, "Extension"), "timestamp") ?? ""),
    keySchedule: oneOf(childText(bsfInfo, "keySchedule"), "keySchedule", {
      published: "published",
      split: "split",
    }),
    ussList: childrenOf(child(root, "ussList"), "uss").map(readUss),
  };
}
