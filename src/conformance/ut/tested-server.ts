// An XCAP server under test, and the means to change its document and put it back.
import { UnreachableError } from "../../core/errors.js";
import type { MobileEquipment } from "../../me/mobile-equipment.js";
import {
  type UtClient,
  type Version,
  type XcapRequest,
  type XcapResponse,
  describeResponse,
  succeeded,
} from "../../me/ut/client.js";
import { headerValue } from "../../wire/http.js";
import { parseConflict } from "../../wire/xcap/conflict.js";
import { MEDIA_TYPES } from "../../wire/xcap/names.js";
import { selectorFor } from "../../wire/xcap/selector.js";
import { WAITING, cp, ss } from "../../wire/xcap/settings.js";
import {
  type Element,
  type XmlDocument,
  attributeOf,
  childNamed,
  parseDocument,
  sourceOf,
} from "../../wire/xcap/tree.js";
import { type Case, check, checkEqual, needOf, skip } from "../case.js";

export type UtCase = Case<TestedServer>;

/** An element's meaning as text, since a server may change prefixes, quotes and the order of attributes. */
export function meaningOf(element: Element): string {
  const attributes = element.attributes
    .map(({ namespace, local, value }) => [namespace, local, value])
    .sort();
  const head = JSON.stringify([element.namespace, element.local, attributes, element.text.trim()]);
  return `${head}(${element.children.map(meaningOf).join()})`;
}

/** The service that the cases change. Switching it for a moment diverts and bars no call. */
export function harmlessService({ root }: XmlDocument): Element | undefined {
  return [WAITING, ss("originating-identity-presentation")]
    .map((name) => childNamed(root, name))
    .find((service) => service && attributeOf(service, "active") !== undefined);
}

export function firstRuleset({ root }: XmlDocument): Element | undefined {
  return root.children.map((service) => childNamed(service, cp("ruleset"))).find(Boolean);
}

export const SERVICE = needOf<TestedServer>(
  "call waiting",
  ({ original }) => harmlessService(original),
  "the document has no call waiting or identity presentation with an active attribute",
);

export const RULESET = needOf<TestedServer>(
  "a rule set",
  ({ original }) => firstRuleset(original),
  "the document has no rule set",
);

export function checkStatus(response: XcapResponse, status: number): void {
  check(response.status === status, String(status), describeResponse(response));
}

export function checkType({ headers }: XcapResponse, type: string): void {
  checkEqual("Content-Type", headerValue(headers, "content-type")?.split(";")[0].trim().toLowerCase(), type);
}

/** TS 24.623 5.3.2.4 lets an operator forbid a change with 409. That says nothing of its XCAP. */
export function skipIfForbidden(response: XcapResponse): XcapResponse {
  const kind = parseConflict(response.text)?.kind ?? "constraint-failure";
  if (response.status === 409 && ["constraint-failure", "extension"].includes(kind))
    skip(`the operator does not allow the change: ${describeResponse(response)}`);
  return response;
}

export class TestedServer {
  constructor(
    readonly me: MobileEquipment,
    readonly client: UtClient,
    /** The document as it was when the run began. */
    readonly original: XmlDocument,
    private readonly onChanged?: (changed: boolean) => void,
  ) {}

  /** A request for the document, or with a selector, for a node of it. */
  send(selector = "", request?: XcapRequest): Promise<XcapResponse> {
    return this.client.send(this.client.urlOf(selector), request);
  }

  put(selector: string, body: string | Uint8Array, more?: XcapRequest): Promise<XcapResponse> {
    return this.send(selector, { method: "PUT", type: MEDIA_TYPES.element, body, ...more });
  }

  /** Runs steps that may write, and then puts the document back, whatever they found. */
  async changing<Result>(steps: (before: Version) => Promise<Result>): Promise<Result> {
    const before = await this.client.fetch();
    this.onChanged?.(true);
    try {
      return await steps(before);
    } finally {
      await this.#restore(before.document);
      this.onChanged?.(false);
    }
  }

  /** Undefined if the document is gone or is no longer XML. */
  async current(): Promise<XmlDocument | undefined> {
    const { status, text } = await this.send();
    try {
      return status === 200 ? parseDocument(text) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Service by service first, since operators often refuse a whole document. */
  async #restore(wanted: XmlDocument): Promise<void> {
    let now = await this.current();
    if (now?.text === wanted.text) return;
    for (const service of now ? wanted.root.children : []) {
      const source = sourceOf(wanted, service);
      if (!now?.text.includes(source)) await this.put(selectorFor(service), source);
    }
    if ((await this.current())?.text === wanted.text) return;
    const last = await this.put("", wanted.text, { type: MEDIA_TYPES.document });
    now = await this.current();
    const services = ({ root }: XmlDocument): string => root.children.map(meaningOf).sort().join();
    if (now && services(now) === services(wanted)) return;
    const answer = succeeded(last) ? "the server accepts it but shows another" : describeResponse(last);
    // A RefusedError would only fail the case. This ends the run, so that nothing more is changed.
    throw new UnreachableError("not-restored", `the subscriber's document could not be put back: ${answer}`, {
      hint: `It was: ${wanted.text.replace(/\s*\n\s*/g, " ")}`,
    });
  }
}
