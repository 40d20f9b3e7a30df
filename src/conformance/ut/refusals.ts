// Requests that a server must refuse, leaving the document as it is. If it does not, the document is put back.
import { concat, utf8 } from "../../core/bytes.js";
import { type XcapResponse, describeResponse } from "../../me/ut/client.js";
import { type ConflictKind, parseConflict } from "../../wire/xcap/conflict.js";
import { MEDIA_TYPES } from "../../wire/xcap/names.js";
import { selectorFor } from "../../wire/xcap/selector.js";
import type { XmlDocument } from "../../wire/xcap/tree.js";
import { check, skip } from "../case.js";
import {
  RULESET,
  SERVICE,
  type TestedServer,
  type UtCase,
  checkStatus,
  checkType,
  meaningOf,
} from "./tested-server.js";
import { changing, switched, withTestRule } from "./writing.js";

interface Refusal extends Pick<UtCase, "id" | "clause" | "title" | "needs"> {
  readonly level?: UtCase["level"];
  readonly status: number;
  /** What the report of a 409 should hold. */
  readonly report?: ConflictKind;
  readonly send: (server: TestedServer, document: XmlDocument) => Promise<XcapResponse>;
}

const STALE = [["If-Match", '"simstrap-stale"']] as const;

const REFUSALS: readonly Refusal[] = [
  {
    id: "etag.stale",
    clause: "TS 24.623 5.3.2.2",
    title: "A PUT with a stale If-Match gets 412",
    status: 412,
    send: (server, document) =>
      server.put(switched(document).selector, switched(document).source, { headers: STALE }),
  },
  {
    id: "etag.none-match",
    clause: "RFC 4825 8.2.6",
    title: "A PUT of a new element with If-None-Match: * gets 412",
    needs: [RULESET],
    status: 412,
    send(server, document) {
      const { selector, source } = withTestRule(document);
      return server.put(selector, source, { headers: [["If-None-Match", "*"]] });
    },
  },
  {
    id: "refusal.media-type",
    clause: "RFC 4825 8.2.2",
    title: "An element with another media type gets 415",
    status: 415,
    send: (server, document) =>
      server.put(switched(document).selector, switched(document).source, { type: "text/plain" }),
  },
  {
    id: "refusal.post",
    clause: "RFC 4825 8.1",
    level: "should",
    title: "POST gets 405",
    status: 405,
    send: (server, document) =>
      server.put(switched(document).selector, switched(document).source, { method: "POST" }),
  },
  {
    id: "namespaces.put",
    clause: "RFC 4825 8.2",
    title: "A PUT of namespace bindings gets 405",
    status: 405,
    send(server, document) {
      const { element, source } = switched(document);
      return server.put(selectorFor(element, "namespace::*"), source, { type: MEDIA_TYPES.namespaces });
    },
  },
  {
    id: "conflict.not-well-formed",
    clause: "RFC 4825 8.2.2",
    title: "A document that is not well-formed gets 409",
    status: 409,
    report: "not-well-formed",
    send: (server, { text, root }) =>
      server.put("", text.slice(0, root.contentEnd), { type: MEDIA_TYPES.document }),
  },
  {
    id: "conflict.not-xml-frag",
    clause: "RFC 4825 8.2.2",
    title: "A body of two elements gets 409",
    status: 409,
    report: "not-xml-frag",
    send: (server, document) => server.put(switched(document).selector, switched(document).source.repeat(2)),
  },
  {
    id: "conflict.not-xml-att-value",
    clause: "RFC 4825 8.2.2",
    title: "A body that is no attribute value gets 409",
    status: 409,
    report: "not-xml-att-value",
    send: (server, document) =>
      server.put(selectorFor(switched(document).element, "@active"), '"<"', { type: MEDIA_TYPES.attribute }),
  },
  {
    id: "conflict.not-utf-8",
    clause: "RFC 4825 8.2.2",
    title: "A document in another encoding gets 409",
    status: 409,
    report: "not-utf-8",
    send(server, { text, root }) {
      const head = `<?xml version="1.0" encoding="ISO-8859-1"?>${text.slice(root.start)}<!--`;
      const body = concat(utf8(head), Uint8Array.of(0xe9), utf8("-->"));
      return server.put("", body, { type: MEDIA_TYPES.document });
    },
  },
  {
    id: "conflict.no-parent",
    clause: "RFC 4825 8.2.1",
    title: "An element whose parent does not exist gets 409",
    status: 409,
    report: "no-parent",
    send(server, document) {
      const { element, source } = switched(document);
      return server.put(`/~~/simservs/no-such-service/${element.local}`, source);
    },
  },
  {
    id: "conflict.cannot-insert",
    clause: "RFC 4825 8.2.3",
    title: "A rule whose id differs from the selector's gets 409",
    needs: [RULESET],
    status: 409,
    report: "cannot-insert",
    send(server, document) {
      const { selector, source } = withTestRule(document);
      return server.put(selector, source.replace('id="', 'id="another-'));
    },
  },
  {
    id: "conflict.schema",
    clause: "RFC 4825 8.2.5",
    title: "A value that the schema forbids gets 409",
    status: 409,
    report: "schema-validation-error",
    send: (server, document) => server.put(switched(document).selector, switched(document, "perhaps").source),
  },
];

function caseOf({ id, clause, title, level = "shall", needs = [SERVICE], status, send }: Refusal): UtCase {
  const steps = changing(async (server, { document }) => {
    checkStatus(await send(server, document), status);
    const now = await server.current();
    check(now && meaningOf(now.root) === meaningOf(document.root), "no change", "a changed document");
  });
  return { id, clause, level, title: `${title}, and changes nothing`, needs, steps };
}

export const REFUSAL_CASES: readonly UtCase[] = [
  ...REFUSALS.map(caseOf),
  {
    id: "conflict.reports",
    clause: "RFC 4825 11",
    level: "should",
    title: "Each 409 has a report that names its cause",
    needs: [SERVICE, RULESET],
    async steps(server) {
      let seen = 0;
      for (const { report, send } of REFUSALS.filter((each) => each.report)) {
        const response = await server.changing(({ document }) => send(server, document));
        // A wrong status is the finding of that request's own case.
        if (response.status !== 409) continue;
        seen++;
        check(
          parseConflict(response.text)?.kind === report,
          `a report of ${report}`,
          describeResponse(response),
        );
        checkType(response, MEDIA_TYPES.error);
      }
      if (seen === 0) skip("the server never answered 409");
    },
  },
];
