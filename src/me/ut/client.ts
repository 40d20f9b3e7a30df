// The XCAP client of Ut, TS 24.623 5.3.1.
import { fromUtf8, utf8 } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { option, traceHint } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { headerValue } from "../../wire/http.js";
import { INTENDED_IDENTITY, fitsIdentityHeader, formatQuotedList } from "../../wire/identity-headers.js";
import { parseConflict } from "../../wire/xcap/conflict.js";
import { MEDIA_TYPES, documentPath } from "../../wire/xcap/names.js";
import { selectorFor } from "../../wire/xcap/selector.js";
import { type Settings, cp, readSettings, rulesIn, ss } from "../../wire/xcap/settings.js";
import {
  type Element,
  type XmlDocument,
  childNamed,
  parseDocument,
  sameName,
  sourceOf,
} from "../../wire/xcap/tree.js";
import { plainIdentity } from "../../wire/xcap/identities.js";
import { badXml } from "../../wire/xml/document.js";
import { type ResponseHead, statusText } from "../http/messages.js";
import type { MobileEquipment } from "../mobile-equipment.js";
import { type UtChoices, findAccount } from "./account.js";
import type { Change } from "./changes.js";
import { Draft, placeOf } from "./draft.js";

export interface XcapRequest {
  readonly method?: string;
  readonly type?: string;
  readonly body?: string | Uint8Array;
  readonly headers?: HeaderLines;
}

export interface XcapResponse extends ResponseHead {
  readonly text: string;
  readonly etag: string | undefined;
}

export interface Version {
  readonly document: XmlDocument;
  readonly etag: string | undefined;
}

export const ifMatch = (etag: string | undefined): HeaderLines => (etag ? [["If-Match", etag]] : []);

export const succeeded = ({ status }: XcapResponse): boolean => status >= 200 && status < 300;

/** The status, with what a conflict report says. */
export function describeResponse(response: XcapResponse): string {
  const report = parseConflict(response.text);
  if (!report) return statusText(response);
  return `${statusText(response)} (${report.kind}${report.phrase ? `: ${quote(report.phrase)}` : ""})`;
}

function refused(response: XcapResponse, what: string): RefusedError {
  const hints: Record<number, string | undefined> = {
    403: `The server may know the subscriber by another identity: give it with ${option("user")}.`,
    404: `Check the XCAP root (${option("xcap")}), which may have a path, and the identity (${option("user")}).`,
    409: "The subscription may not include this service, or the server may want another form of number.",
    412: "Another client keeps changing the document. Try again.",
  };
  return new RefusedError(
    "xcap-refused",
    `the XCAP server answered ${describeResponse(response)} to ${what}`,
    {
      hint: hints[response.status] ?? traceHint("the messages"),
    },
  );
}

/** The element to PUT: the one rule that differs, or else the service. Undefined if nothing differs. */
function changedElement(before: XmlDocument, after: XmlDocument): Element | undefined {
  const differs = (old: Element | undefined, now: Element): boolean =>
    !old || sourceOf(before, old) !== sourceOf(after, now);
  const service = after.root.children.find((now, index) => differs(before.root.children.at(index), now));
  const oldService = service && childNamed(before.root, service);
  if (!oldService || !childNamed(oldService, cp("ruleset"))) return service;
  const oldRules = rulesIn(oldService);
  const rule = rulesIn(service).find((now, index) => differs(oldRules.at(index), now));
  if (!rule) return service;
  const old = oldRules.at(rulesIn(service).indexOf(rule));
  const outside =
    after.text.slice(0, rule.start) + (old ? sourceOf(before, old) : "") + after.text.slice(rule.end);
  return outside === before.text ? rule : service;
}

/** RFC 4825 8.2.3: a new service goes last, unless the selector gives it a position. */
function selectorOfChange(before: XmlDocument, element: Element): string {
  const { parent } = element;
  const isNewService = parent && !parent.parent && !childNamed(before.root, element);
  if (!isNewService || parent.children.at(-1) === element) return selectorFor(element);
  return selectorFor(parent, `*[${placeOf(element)[0] + 1}][@active="true"]`);
}

export class UtClient {
  constructor(
    private readonly me: MobileEquipment,
    /** The XCAP root, which ends in a slash. */
    readonly root: URL,
    /** The XCAP user identifier. It may hold a barring password. */
    readonly user: string,
  ) {}

  /** The user, fit to be shown. */
  get identity(): string {
    return plainIdentity(this.user);
  }

  /** The URL of the user's document, or with a selector, of a node in it. */
  urlOf(selector = ""): URL {
    return new URL(documentPath(this.user) + selector, this.root);
  }

  async send(
    url: URL,
    { method = "GET", type, body, headers = [] }: XcapRequest = {},
  ): Promise<XcapResponse> {
    const lines = [...headers];
    if (fitsIdentityHeader(this.identity)) lines.push([INTENDED_IDENTITY, formatQuotedList([this.identity])]);
    if (type !== undefined) lines.push(["Content-Type", type]);
    const client = await this.me.uaClient();
    const bytes = typeof body === "string" ? utf8(body) : body;
    // A redirect may turn a request into a GET, whose 200 would pass for a change that was made.
    const { response } = await client.send(
      { method, url, headers: lines, body: bytes },
      { follow: method === "GET" },
    );
    const text = fromUtf8(await response.read(LIMITS.protocolBodyBytes));
    const { status, reason } = response;
    return { status, reason, headers: response.headers, text, etag: headerValue(response.headers, "etag") };
  }

  /** Reads the response to a GET of the document. */
  versionIn(response: XcapResponse): Version {
    if (response.status !== 200)
      throw refused(response, `the request for the document of ${quote(this.identity)}`);
    const document = parseDocument(response.text);
    if (!sameName(document.root, ss("simservs")))
      throw badXml("the server's answer", "is not a simservs document");
    return { document, etag: response.etag };
  }

  async fetch(): Promise<Version> {
    return this.versionIn(await this.send(this.urlOf()));
  }

  /** Makes a change with one conditional PUT, and resolves to the settings that the server then reports. */
  async change(change: Change, known: Version): Promise<Settings> {
    let response = await this.#put(change, known);
    if (response?.status === 412) response = await this.#put(change, await this.fetch());
    if (response && !succeeded(response)) throw refused(response, "the change");
    return readSettings((await this.fetch()).document);
  }

  async #put(change: Change, { document, etag }: Version): Promise<XcapResponse | undefined> {
    const draft = new Draft(document);
    change(draft);
    const element = changedElement(document, draft.document);
    if (!element) return undefined;
    return this.send(this.urlOf(selectorOfChange(document, element)), {
      method: "PUT",
      type: MEDIA_TYPES.element,
      body: sourceOf(draft.document, element),
      headers: ifMatch(etag),
    });
  }
}

export interface UtSession {
  readonly client: UtClient;
  readonly version: Version;
  readonly homeDomain: string;
}

/** Fetches the subscriber's document, under the first of the card's identities that the server accepts. */
export async function openUt(me: MobileEquipment, choices: UtChoices = {}): Promise<UtSession> {
  const { root, users, homeDomain } = await findAccount(me, choices);
  const attempts: { client: UtClient; response: XcapResponse }[] = [];
  for (const user of users) {
    const client = new UtClient(me, root, user);
    const response = await client.send(client.urlOf());
    if (response.status !== 403 && response.status !== 404)
      return { client, version: client.versionIn(response), homeDomain };
    attempts.push({ client, response });
  }
  const tried = attempts.map(({ client }) => quote(client.identity)).join(", or of ");
  throw refused(attempts[0].response, `the request for the document of ${tried}`);
}
