// The body of the BSF's 200 OK.
import { base64 } from "../../core/bytes.js";
import { isoTime, parseTime } from "../../core/clock.js";
import { domainOf } from "../../gba/identities.js";
import { isFqdn } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { headerValue } from "../../wire/http.js";
import {
  BOOTSTRAPPING_INFO_NAMESPACE,
  BOOTSTRAPPING_INFO_TYPE,
  decodeBootstrappingInfo,
} from "../../wire/xml/bootstrapping-info.js";
import { type XmlElement, child, childText, parseXml } from "../../wire/xml/document.js";
import { type Case, check, checkEqual } from "../case.js";
import { BOOTSTRAPS } from "./challenge.js";
import { type TestedBsf, vectorIn } from "./tested-bsf.js";

async function rootOf(bsf: TestedBsf): Promise<XmlElement> {
  return parseXml((await bsf.bootstrap()).answer.body, "the BSF's answer");
}

function checkUtc(name: string, text: string): void {
  check(
    parseTime(text) !== undefined && text.endsWith("Z"),
    `a ${name} that is a dateTime ending in Z`,
    quote(text),
  );
}

const CASES: readonly Case<TestedBsf>[] = [
  {
    id: "info.schema",
    clause: "TS 24.109 4.2 c, annex C",
    level: "shall",
    title: "The body is a BootstrappingInfo in the schema's namespace, with btid and then lifetime",
    async steps(bsf) {
      const root = await rootOf(bsf);
      // Other elements are allowed, since a receiver ignores those that it does not know.
      const known = root.children.filter(({ name }) => name === "btid" || name === "lifetime");
      const names = [root, ...known].map(({ name }) => name).join(", ");
      checkEqual("the elements", names, "BootstrappingInfo, btid, lifetime");
      for (const { name, namespace } of [root, ...known])
        checkEqual(`the namespace of ${name}`, namespace, BOOTSTRAPPING_INFO_NAMESPACE);
    },
  },
  {
    id: "info.media-type",
    clause: "TS 24.109 A.3",
    level: "should",
    title: `The body's type is ${BOOTSTRAPPING_INFO_TYPE}`,
    async steps(bsf) {
      const type = headerValue((await bsf.bootstrap()).answer.headers, "content-type");
      checkEqual("Content-Type", type?.split(";")[0].trim().toLowerCase(), BOOTSTRAPPING_INFO_TYPE);
    },
  },
  {
    id: "info.utc",
    clause: "TS 24.109 C.1",
    level: "shall",
    title: "The lifetime, and the current time if there is one, are in UTC with a Z",
    async steps(bsf) {
      const root = await rootOf(bsf);
      checkUtc("lifetime", childText(root, "lifetime") ?? "");
      const currentTime = childText(child(root, "Extension"), "currenttime");
      if (currentTime !== undefined) checkUtc("currenttime", currentTime);
    },
  },
  {
    id: "info.lifetime",
    clause: "TS 33.220 4.4.4",
    level: "shall",
    title: "The lifetime is the key's expiry time, and lies ahead",
    async steps(bsf) {
      const { answer } = await bsf.bootstrap();
      const { expires, currentTime } = decodeBootstrappingInfo(answer.body);
      // A test network's clock may differ from ours, so the BSF's own time is used if it sends one.
      const date = Date.parse(headerValue(answer.headers, "date") ?? "");
      const now = currentTime ?? (Number.isNaN(date) ? bsf.parts.handset.context.clock() : date);
      check(expires > now, `a lifetime after ${isoTime(now)}`, isoTime(expires));
      return `${Math.round((expires - now) / 1000)} s`;
    },
  },
  {
    id: "info.btid-domain",
    clause: "TS 33.220 4.4.7",
    level: "shall",
    title: "The B-TID ends in @ and a domain name, by which a NAF finds the BSF",
    async steps(bsf) {
      const btid = childText(await rootOf(bsf), "btid") ?? "";
      check(btid.indexOf("@") > 0 && isFqdn(domainOf(btid)), "a B-TID of the form NAME@DOMAIN", quote(btid));
    },
  },
  {
    id: "info.btid-rand",
    clause: "TS 33.220 4.5.2 step 7",
    level: "shall",
    title: "The B-TID begins with RAND in base64",
    async steps(bsf) {
      const { answer, challenge } = await bsf.bootstrap();
      const { btid } = decodeBootstrappingInfo(answer.body);
      checkEqual("the B-TID's first part", btid.split("@")[0], base64(vectorIn(challenge).rand));
    },
  },
];

export const INFO_CASES = CASES.map((each) => ({ ...each, needs: [BOOTSTRAPS] }));
