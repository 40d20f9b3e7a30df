// The parts of messages that every application shares, RFC 6733 5, 6 and 8.8.
import { randomInt } from "node:crypto";
import { isIPv4 } from "node:net";
import { concat, fromHex } from "../../core/bytes.js";
import { type Avp, type DiameterFault, avp, isAvp, optionalAvp, readAll } from "../../wire/diameter/avp.js";
import { APPLICATION, VENDOR_3GPP } from "../../wire/diameter/dictionary.js";
import { FLAG, type Message } from "../../wire/diameter/message.js";
import { type Result, encodeResult, isProtocolError } from "../../wire/diameter/result.js";

/** A node's Origin-Host and Origin-Realm. */
export interface Identity {
  readonly host: string;
  readonly realm: string;
}

/** A request before it has a connection, which gives it its hop-by-hop identifier. */
export type Request = Omit<Message, "hopByHop">;

const NO_STATE_MAINTAINED = 1;
const ID_RANGE = 2 ** 32;

// Random starts keep identifiers apart across restarts, and between replicas that share one Origin-Host.
const sessionHigh = randomInt(ID_RANGE);
let counter = randomInt(ID_RANGE);
const nextId = (): number => (counter = (counter + 1) % ID_RANGE);

/** The realm defaults to the host name without its first label. */
export function identityOf(host: string, realm?: string): Identity {
  return { host, realm: realm ?? host.slice(host.indexOf(".") + 1) };
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

function origin({ host, realm }: Identity): Avp[] {
  return [avp("Origin-Host", host), avp("Origin-Realm", realm)];
}

function applicationId(application: number): Avp {
  return avp("Vendor-Specific-Application-Id", [
    avp("Vendor-Id", VENDOR_3GPP),
    avp("Auth-Application-Id", application),
  ]);
}

/** A request between two neighbours: CER, DWR or DPR. */
export function baseRequest(identity: Identity, command: number, avps: readonly Avp[] = []): Request {
  const application = APPLICATION.base;
  return {
    flags: FLAG.request,
    command,
    application,
    endToEnd: nextId(),
    avps: [...origin(identity), ...avps],
  };
}

export function applicationRequest(
  identity: Identity,
  application: number,
  command: number,
  avps: readonly Avp[],
): Request {
  const id = nextId();
  return {
    flags: FLAG.request | FLAG.proxiable,
    command,
    application,
    endToEnd: id,
    avps: [
      avp("Session-Id", `${identity.host};${sessionHigh};${id}`),
      applicationId(application),
      avp("Auth-Session-State", NO_STATE_MAINTAINED),
      ...origin(identity),
      ...avps,
    ],
  };
}

/** 6.2: an answer keeps its request's identifiers, P bit, Session-Id and Proxy-Info. */
export function answerTo(
  request: Message,
  identity: Identity,
  result: Result,
  avps: readonly Avp[] = [],
): Message {
  const error = isProtocolError(result);
  const session = request.avps.find((each) => isAvp(each, "Session-Id"));
  const outcome =
    error || request.application === APPLICATION.base
      ? [encodeResult(result)]
      : [
          applicationId(request.application),
          encodeResult(result),
          avp("Auth-Session-State", NO_STATE_MAINTAINED),
        ];
  return {
    ...request,
    flags: (request.flags & FLAG.proxiable) | (error ? FLAG.error : 0),
    avps: [
      ...(session ? [session] : []),
      ...outcome,
      ...origin(identity),
      ...avps,
      ...request.avps.filter((each) => isAvp(each, "Proxy-Info")),
    ],
  };
}

/** The AVPs that tell a peer what was wrong with its request. */
export function faultAvps({ fault, failedAvps }: DiameterFault): Avp[] {
  return [
    avp("Error-Message", `the request ${fault}`),
    ...optionalAvp("Failed-AVP", failedAvps.length > 0 ? failedAvps : undefined),
  ];
}

/** 4.3.1: an address family, then the address. */
function addressBytes(address: string): Uint8Array {
  const plain = address.replace(/^::ffff:(?=.*\.)|%.*/gi, "");
  if (isIPv4(plain)) return concat([0, 1], plain.split(".").map(Number));
  const [head, tail = []] = new URL(`aaa://[${plain}]`).hostname
    .slice(1, -1)
    .split("::")
    .map((part) => part.split(":"));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill(""), ...tail];
  return concat([0, 2], fromHex(groups.map((group) => group.padStart(4, "0")).join("")));
}

/** What a CER or a CEA says of this node, after its origin (5.3). */
export function capabilities(application: number, localAddress = "0.0.0.0"): Avp[] {
  return [
    avp("Host-IP-Address", addressBytes(localAddress)),
    avp("Vendor-Id", 0),
    avp("Product-Name", "simstrap"),
    avp("Supported-Vendor-Id", VENDOR_3GPP),
    applicationId(application),
  ];
}

/** The applications that a CER or a CEA offers. */
export function applicationsOf(avps: readonly Avp[]): number[] {
  return [avps, ...readAll(avps, "Vendor-Specific-Application-Id")].flatMap((group) => [
    ...readAll(group, "Auth-Application-Id"),
    ...readAll(group, "Acct-Application-Id"),
  ]);
}
