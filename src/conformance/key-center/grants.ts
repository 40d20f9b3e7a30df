// A key request that succeeds: the response's form, and a Ks_local that the card accepts.
import { equal } from "../../core/bytes.js";
import { isoTime, parseTime } from "../../core/clock.js";
import { codeOf } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import { COUNTER_LIMIT_BYTES, PLATFORM } from "../../crypto/local-key.js";
import { statusText } from "../../me/http/messages.js";
import { keyUsersOf } from "../../me/local-keys/identifiers.js";
import { headerValue } from "../../wire/http.js";
import { type XmlElement, childText, parseXml } from "../../wire/xml/document.js";
import * as wire from "../../wire/xml/key-center.js";
import { type Case, check, checkEqual, skip } from "../case.js";
import { prerequisite } from "../prerequisite.js";
import type { KeyCenterResponse, Changes, KeyRequest, TestedCenter } from "./tested-center.js";

export type CenterCase = Case<TestedCenter>;

const NAMESPACE = "urn:3GPP:metadata:2005:Keyest:UICCKeyResponse";
const ELEMENTS = "BTID, KSLOCAL, KEYLIFETIME, COUNTERLIMIT";

export function checkHttpStatus(
  what: string,
  answer: Pick<KeyCenterResponse, "status" | "reason">,
  ...allowed: number[]
): void {
  check(allowed.includes(answer.status), `${what} to get ${allowed.join(" or ")}`, statusText(answer));
}

export async function granted(
  center: TestedCenter,
  request?: KeyRequest,
  changes?: Changes,
): Promise<KeyCenterResponse> {
  const answer = await center.send(request, changes);
  checkHttpStatus("a valid request of a trusted terminal", answer, 200);
  return answer;
}

/** Without this, a Key Center that refuses everything would pass every case that expects a refusal. */
export const SERVED = prerequisite<TestedCenter>("a granted request", {
  steps: async (center) => void (await granted(center)),
  reason: "the Key Center refuses this terminal's valid request",
});

async function grantedXml(center: TestedCenter): Promise<XmlElement> {
  return parseXml((await granted(center)).body, "the key response");
}

/** The schema makes each value a string, and leaves its coding open. */
function hexField(root: XmlElement, name: string): string {
  const text = childText(root, name);
  check(text, `a ${name}`, "none");
  return /^[0-9a-f]+$/i.test(text)
    ? text
    : skip(`${name} is not in hex, the only coding that simstrap reads`);
}

function expiryIn(root: XmlElement, now: number): number {
  const text = childText(root, "KEYLIFETIME");
  check(text, "a KEYLIFETIME", "none");
  const until = /^\d{1,11}$/.test(text) ? now + Number(text) * 1000 : parseTime(text);
  return (
    until ??
    skip(`KEYLIFETIME ${quote(text)} is neither seconds nor a dateTime, the codings that simstrap reads`)
  );
}

/** Steps 11 to 13: the card derives its own Ks_local, and the MACs show that the two are equal. */
async function checkOnCard(
  center: TestedCenter,
  request: KeyRequest,
  { body }: KeyCenterResponse,
): Promise<void> {
  const root = parseXml(body, "the key response");
  for (const name of ["KSLOCAL", "COUNTERLIMIT"]) hexField(root, name);
  expiryIn(root, 0);
  const { ksLocal, counterLimit } = wire.decodeKeyResponse(body);
  await center.card.derive(ksLocal, { ...request, counterLimit }).catch((error: unknown) => {
    if (codeOf(error) === "local-key-not-allowed") skip("the card's policy forbids this key");
    const came = `9862: the two differ in the KDF, the ICCID or the NAF_ID (see ${option("naf")} and ${option("uaProtocol")})`;
    check(codeOf(error) !== "local-key-mismatch", "the card to derive the same Ks_local", came);
    throw error;
  });
}

const SHALL = { level: "shall", needs: [SERVED] } as const;

export const GRANT_CASES: readonly CenterCase[] = [
  {
    ...SHALL,
    id: "response.type",
    clause: "TS 33.110 C.2.1",
    title: "A valid request gets 200, with the media type of a key response",
    async steps(center) {
      const type = headerValue((await granted(center)).headers, "content-type");
      const [normative, ofExample] = wire.KEY_RESPONSE_TYPES;
      if (wire.isMediaType(type, ofExample)) return "it uses the type of the example in D.2";
      check(wire.isMediaType(type, normative), `Content-Type: ${normative}`, type ?? "none");
    },
  },
  {
    ...SHALL,
    id: "response.schema",
    clause: "TS 33.110 E.3.1",
    title: "The response has the schema's root, namespace and four elements, in their order",
    async steps(center) {
      const root = await grantedXml(center);
      checkEqual("the root", root.name, "keyestUICCKeyResponse");
      checkEqual("the elements", root.children.map(({ name }) => name).join(", "), ELEMENTS);
      for (const { name, namespace } of [root, ...root.children])
        checkEqual(`the namespace of ${name}`, namespace, NAMESPACE);
      check(
        root.children.every(({ children }) => children.length === 0),
        "only text in each element",
        "an element",
      );
    },
  },
  {
    ...SHALL,
    id: "response.btid",
    clause: "TS 33.110 4.5.2 step 9",
    title: "The response has the request's B-TID",
    steps: async (center) => checkEqual("BTID", childText(await grantedXml(center), "BTID"), center.btid),
  },
  {
    ...SHALL,
    id: "response.lifetime",
    clause: "TS 33.110 4.4.6",
    title: "The key has a lifetime, which has not ended",
    async steps(center) {
      const now = center.handset.context.clock();
      const until = expiryIn(await grantedXml(center), now);
      check(until > now, "a key that is still valid", `one that ends at ${isoTime(until)}`);
    },
  },
  {
    ...SHALL,
    id: "response.counter-limit",
    clause: "TS 33.110 4.4.6",
    title: "The Counter Limit has 16 octets",
    async steps(center) {
      const { length } = hexField(await grantedXml(center), "COUNTERLIMIT");
      checkEqual("the octets of COUNTERLIMIT", length / 2, COUNTER_LIMIT_BYTES);
    },
  },
  {
    ...SHALL,
    id: "key.accepted",
    clause: "TS 33.110 4.5.2 step 8",
    title: "The card derives the same Ks_local, for each new RANDx",
    async steps(center) {
      for (const request of [center.request(), center.request()]) {
        await checkOnCard(center, request, await granted(center, request));
      }
    },
  },
  {
    ...SHALL,
    id: "key.per-application",
    clause: "TS 33.110 4.4.6",
    title: "The card derives the same Ks_local for a pair of applications",
    async steps(center) {
      const isPlatform = equal(center.request().uiccAppId, PLATFORM);
      const pair = {
        ...center.target.terminal,
        terminalApp: "simstrap",
        uiccApp: center.card.application.profile.aid,
      };
      const request = center.request(isPlatform ? keyUsersOf(pair) : {});
      const answer = await center.send(request);
      if (answer.status === 403)
        skip(`the Key Center forbids this pair: see ${option("terminalApp")} and ${option("uiccApp")}`);
      checkHttpStatus("a request for two applications", answer, 200);
      await checkOnCard(center, request, answer);
    },
  },
  {
    ...SHALL,
    id: "request.additions",
    clause: "TS 33.110 C.2.1",
    title: "A further URI parameter and a further header do no harm",
    async steps(center) {
      const url = new URL(center.address.url);
      url.searchParams.append("suite", "simstrap");
      await granted(center, undefined, { url, headers: [["X-Suite", "simstrap"]] });
    },
  },
];
