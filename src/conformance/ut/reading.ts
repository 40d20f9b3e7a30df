// The cases that only read.
import { headerValue } from "../../wire/http.js";
import {
  CAPS_PATH,
  MEDIA_TYPES,
  SIMSERVS,
  SIMSERVS_AUID,
  XCAP_CAPS,
  documentPath,
} from "../../wire/xcap/names.js";
import { selectorFor } from "../../wire/xcap/selector.js";
import {
  type Element,
  attributeOf,
  bindingsAt,
  childNamed,
  parseAttributeValue,
  parseTree,
} from "../../wire/xcap/tree.js";
import { describeResponse, succeeded } from "../../me/ut/client.js";
import { quote } from "../../core/text.js";
import { check, checkEqual, skip } from "../case.js";
import { describeAnswer, orClosed, receive } from "../probing.js";
import {
  RULESET,
  SERVICE,
  type TestedServer,
  type UtCase,
  checkStatus,
  checkType,
  firstRuleset,
  harmlessService,
  meaningOf,
} from "./tested-server.js";

/** RFC 2606 reserves the domain, so this is nobody's identity. */
const STRANGER = "sip:nobody@simstrap.invalid";

/** Checks that the selector gives the element that `pick` finds in the document. */
async function checkSelects(
  server: TestedServer,
  pick: typeof harmlessService,
  selector: (element: Element) => string,
): Promise<void> {
  const element = pick((await server.client.fetch()).document) as Element;
  const response = await server.send(selector(element));
  checkStatus(response, 200);
  const scope = bindingsAt(element.parent);
  const { root } = parseTree(response.text, "the element", (prefix) => scope.get(prefix));
  check(meaningOf(root) === meaningOf(element), `the document's ${element.local}`, quote(response.text));
}

const serviceOf = ({ original }: TestedServer): Element => harmlessService(original) as Element;

export const READING_CASES: readonly UtCase[] = [
  {
    id: "access.authentication",
    clause: "TS 24.623 5.3.2.2",
    level: "shall",
    title: "A request with no credentials does not get the document",
    async steps({ me, client }) {
      const headers = (): [string, string][] => [["User-Agent", "3gpp-gba"]];
      const request = { method: "GET", url: client.urlOf(), headers, step: "the first request" };
      const answer = await orClosed(receive(me.http, { ...request, peer: "NAF" }));
      check(!answer || answer.status >= 300, "a challenge or a refusal", describeAnswer(answer));
    },
  },
  {
    id: "access.other-user",
    clause: "TS 24.623 6.2",
    level: "shall",
    title: "A path that names another user gets no document",
    async steps({ client }) {
      const response = await client.send(new URL(documentPath(STRANGER), client.root));
      check(!succeeded(response), `a refusal for ${STRANGER}`, describeResponse(response));
    },
  },
  {
    id: "usage.capabilities",
    clause: "RFC 4825 12",
    level: "shall",
    title: "The capabilities document lists xcap-caps and simservs",
    async steps({ client }) {
      const response = await client.send(new URL(CAPS_PATH, client.root));
      checkStatus(response, 200);
      checkType(response, MEDIA_TYPES.caps);
      const { root } = parseTree(response.text, "the capabilities document");
      const listed = childNamed(root, { namespace: XCAP_CAPS, local: "auids" })?.children ?? [];
      const auids = listed.map(({ text }) => text.trim());
      for (const auid of ["xcap-caps", SIMSERVS_AUID])
        check(auids.includes(auid), `the AUID ${auid}`, quote(auids.join(", ")));
    },
  },
  {
    id: "usage.unknown",
    clause: "RFC 4825 8",
    level: "shall",
    title: "An unknown application usage gets 404",
    async steps({ client }) {
      const path = documentPath(client.user).replace(SIMSERVS_AUID, "invalid.simstrap.unknown");
      checkStatus(await client.send(new URL(path, client.root)), 404);
    },
  },
  {
    id: "document.get",
    clause: "TS 24.623 6.2",
    level: "shall",
    title: "The document has the media type of simservs",
    steps: async (server) => checkType(await server.send(), MEDIA_TYPES.document),
  },
  {
    id: "document.no-cache",
    clause: "RFC 4825 9",
    level: "should",
    title: "Caches are told not to reuse the document",
    async steps(server) {
      const control = headerValue((await server.send()).headers, "cache-control") ?? "none";
      check(/no-(cache|store)/i.test(control), "Cache-Control: no-cache", control);
    },
  },
  {
    id: "element.get",
    clause: "RFC 4825 8.3",
    level: "shall",
    title: "A node selector gives one service, as an element",
    needs: [SERVICE],
    async steps(server) {
      await checkSelects(server, harmlessService, selectorFor);
      checkType(await server.send(selectorFor(serviceOf(server))), MEDIA_TYPES.element);
    },
  },
  {
    id: "selector.position",
    clause: "RFC 4825 6.3",
    level: "shall",
    title: "A step may be a wildcard with a position",
    needs: [SERVICE],
    steps: (server) =>
      checkSelects(server, harmlessService, (service) => {
        const root = service.parent as Element;
        return selectorFor(root, `*[${root.children.indexOf(service) + 1}]`);
      }),
  },
  {
    id: "selector.any-prefix",
    clause: "RFC 4825 6.4",
    level: "shall",
    title: "The query binds the selector's prefixes, whatever the document's are",
    needs: [SERVICE],
    steps: (server) =>
      checkSelects(
        server,
        harmlessService,
        ({ local }) => `/~~/own:simservs/own:${local}?xmlns(own=${SIMSERVS})`,
      ),
  },
  {
    id: "selector.attribute-test",
    clause: "RFC 4825 6.3",
    level: "shall",
    title: "A rule is selected by its id",
    needs: [RULESET],
    async steps(server) {
      if (!firstRuleset(server.original)?.children.length) skip("the rule set is empty");
      await checkSelects(server, (document) => firstRuleset(document)?.children.at(-1), selectorFor);
    },
  },
  {
    id: "selector.unbound-prefix",
    clause: "RFC 4825 8",
    level: "shall",
    title: "A prefix that the query does not bind gets 400",
    steps: async (server) => checkStatus(await server.send("/~~/unbound:simservs"), 400),
  },
  {
    id: "selector.no-match",
    clause: "RFC 4825 8.3",
    level: "shall",
    title: "A selector that matches nothing gets 404",
    steps: async (server) => checkStatus(await server.send("/~~/simservs/no-such-service"), 404),
  },
  {
    id: "selector.many-matches",
    clause: "RFC 4825 8.3",
    level: "shall",
    title: "A selector that matches several elements gets 404",
    async steps(server) {
      if (server.original.root.children.length < 2) skip("the document has fewer than two services");
      checkStatus(await server.send("/~~/simservs/*"), 404);
    },
  },
  {
    id: "attribute.get",
    clause: "RFC 4825 7.9, 8.3",
    level: "shall",
    title: "An attribute's value comes in its quotes",
    needs: [SERVICE],
    async steps(server) {
      const service = harmlessService((await server.client.fetch()).document) as Element;
      const response = await server.send(selectorFor(service, "@active"));
      checkStatus(response, 200);
      checkType(response, MEDIA_TYPES.attribute);
      const value = attributeOf(service, "active");
      check(
        parseAttributeValue(response.text.trim()) === value,
        `"${value}", with the quotes`,
        response.text.slice(0, 120),
      );
    },
  },
  {
    id: "namespaces.get",
    clause: "RFC 4825 10",
    level: "shall",
    title: "namespace::* gives the bindings that are in scope",
    needs: [SERVICE],
    async steps(server) {
      const service = serviceOf(server);
      const response = await server.send(selectorFor(service, "namespace::*"));
      checkStatus(response, 200);
      checkType(response, MEDIA_TYPES.namespaces);
      const { declarations } = parseTree(response.text, "the bindings").root;
      for (const [prefix, uri] of bindingsAt(service))
        checkEqual(`the namespace of ${quote(prefix)}`, declarations.get(prefix), uri);
    },
  },
  {
    id: "etag.shared",
    clause: "RFC 4825 8.5",
    level: "shall",
    title: "The document has an ETag, and its elements have the same one",
    async steps(server) {
      const { etag } = await server.send();
      check(etag, "an ETag", "none");
      checkEqual("the element's ETag", (await server.send(selectorFor(server.original.root))).etag, etag);
    },
  },
  {
    id: "etag.not-modified",
    clause: "RFC 4825 8.3",
    level: "shall",
    title: "A GET with the current ETag in If-None-Match gets 304",
    async steps(server) {
      const etag = (await server.send()).etag ?? skip("the document has no ETag");
      checkStatus(await server.send("", { headers: [["If-None-Match", etag]] }), 304);
    },
  },
];
