// The key request and the key response between a terminal and a NAF Key Center, TS 33.110 annexes C and E.
import { fromHex, hex } from "../../core/bytes.js";
import { isoTime, parseTime } from "../../core/clock.js";
import { escapeMarkup, quote } from "../../core/text.js";
import { COUNTER_LIMIT_BYTES, LOCAL_KEY_FIELD_BYTES, type LocalKeyId } from "../../crypto/local-key.js";
import { XML_DECLARATION, type XmlElement, badXml, childText, parseXml } from "./document.js";

export const KEY_REQUEST_PATH = "/keyestablishment";
/** The value of the URI parameter `requesttype`. */
export const UICC_KEY_REQUEST = "key-request-UICCkey";
export const KEY_REQUEST_TYPE = "application/keyest-UICCkeyrequest+xml";
/** The first type is from C.2.1, and the second from the example in D.2. */
export const KEY_RESPONSE_TYPES = [
  "application/keyest-keyresponse+xml",
  "application/keyest-UICCkeyresponse+xml",
] as const;

const KS_LOCAL_BYTES = 32;

export interface KeyRequest extends Omit<LocalKeyId, "nafId"> {
  readonly btid: string;
  /** The bytes of EF_ICCID. The KDF needs them, but the schema has no element for them. */
  readonly iccid?: Uint8Array;
}

export interface KeyResponse {
  readonly btid: string;
  readonly ksLocal: Uint8Array;
  readonly lifetime: { readonly seconds: number } | { readonly until: number };
  readonly counterLimit: Uint8Array;
}

type Kind = "Request" | "Response";

const rootName = (kind: Kind): string => `keyestUICCKey${kind}`;
const namespace = (kind: Kind): string => `urn:3GPP:metadata:2005:Keyest:UICCKey${kind}`;

/** Whether a Content-Type header names one of these types. */
export function isMediaType(header: string | undefined, ...types: readonly string[]): boolean {
  const given = header?.split(";")[0].trim().toLowerCase();
  return types.some((type) => type.toLowerCase() === given);
}

function encode(kind: Kind, elements: Record<string, string>, attributes = ""): Uint8Array {
  const content = Object.entries(elements).map(([name, text]) => `<${name}>${escapeMarkup(text)}</${name}>`);
  const root = rootName(kind);
  return Buffer.from(
    `${XML_DECLARATION}<${root} xmlns="${namespace(kind)}"${attributes}>${content.join("")}</${root}>\n`,
  );
}

/** The fields of one document. No error quotes a hex value, which may be a key. */
class Fields {
  readonly root: XmlElement;

  constructor(
    body: Uint8Array,
    kind: Kind,
    private readonly what: string,
  ) {
    this.root = parseXml(body, what);
    if (this.root.name !== rootName(kind))
      throw badXml(what, `is a ${quote(this.root.name)}, not a ${rootName(kind)}`);
    if (this.root.namespace !== namespace(kind))
      throw badXml(what, `is not in the namespace ${namespace(kind)}`);
  }

  text(name: string): string {
    if (this.root.children.filter((element) => element.name === name).length > 1)
      throw badXml(this.what, `has more than one ${name}`);
    const text = childText(this.root, name);
    if (!text) throw badXml(this.what, `has no ${name}`);
    return text;
  }

  bytes(name: string, least: number, most: number, text = this.text(name)): Uint8Array {
    if (/^([0-9a-f]{2})+$/i.test(text) && text.length >= 2 * least && text.length <= 2 * most)
      return fromHex(text);
    throw badXml(this.what, `needs ${least === most ? most : `${least} to ${most}`} bytes in hex as ${name}`);
  }
}

export function encodeKeyRequest(request: KeyRequest): Uint8Array {
  const elements = {
    BTID: request.btid,
    TERMINALID: hex(request.terminalId),
    TERMINALAPPLIID: hex(request.terminalAppId),
    UICCAPPLIID: hex(request.uiccAppId),
    RANDX: hex(request.randx),
  };
  return encode("Request", elements, request.iccid && ` ICCID="${hex(request.iccid)}"`);
}

export function decodeKeyRequest(body: Uint8Array): KeyRequest {
  const fields = new Fields(body, "Request", "the key request");
  const most = LOCAL_KEY_FIELD_BYTES;
  const iccid = fields.root.attributes.get("ICCID")?.trim() ?? childText(fields.root, "ICCID");
  return {
    btid: fields.text("BTID"),
    terminalId: fields.bytes("TERMINALID", 1, most.terminalId),
    terminalAppId: fields.bytes("TERMINALAPPLIID", 1, most.terminalAppId),
    uiccAppId: fields.bytes("UICCAPPLIID", 1, most.uiccAppId),
    randx: fields.bytes("RANDX", 1, most.randx),
    iccid: iccid === undefined ? undefined : fields.bytes("ICCID", 1, most.iccid, iccid),
  };
}

export function encodeKeyResponse({ btid, ksLocal, lifetime, counterLimit }: KeyResponse): Uint8Array {
  return encode("Response", {
    BTID: btid,
    KSLOCAL: hex(ksLocal),
    KEYLIFETIME: "seconds" in lifetime ? String(lifetime.seconds) : isoTime(lifetime.until),
    COUNTERLIMIT: hex(counterLimit),
  });
}

export function decodeKeyResponse(body: Uint8Array): KeyResponse {
  const what = "the Key Center's answer";
  const fields = new Fields(body, "Response", what);
  const text = fields.text("KEYLIFETIME");
  const until = parseTime(text);
  if (until === undefined && !/^\d{1,11}$/.test(text))
    throw badXml(what, `has the KEYLIFETIME ${quote(text)}, which is neither seconds nor a dateTime`);
  return {
    btid: fields.text("BTID"),
    ksLocal: fields.bytes("KSLOCAL", KS_LOCAL_BYTES, KS_LOCAL_BYTES),
    lifetime: until === undefined ? { seconds: Number(text) } : { until },
    counterLimit: fields.bytes("COUNTERLIMIT", COUNTER_LIMIT_BYTES, COUNTER_LIMIT_BYTES),
  };
}
