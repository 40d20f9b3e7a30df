// The cases that change the document. Each puts it back.
import { quote } from "../../core/text.js";
import { markup } from "../../html/markup.js";
import {
  type Version,
  type XcapRequest,
  type XcapResponse,
  describeResponse,
  ifMatch,
  succeeded,
} from "../../me/ut/client.js";
import { Draft, placeOf } from "../../me/ut/draft.js";
import { MEDIA_TYPES } from "../../wire/xcap/names.js";
import { selectorFor } from "../../wire/xcap/selector.js";
import { DEACTIVATED, cp, isActive } from "../../wire/xcap/settings.js";
import { type Element, type XmlDocument, attributeOf, sourceOf } from "../../wire/xcap/tree.js";
import { check, checkEqual, skip } from "../case.js";
import { prerequisite } from "../prerequisite.js";
import {
  RULESET,
  SERVICE,
  type TestedServer,
  type UtCase,
  checkStatus,
  firstRuleset,
  harmlessService,
  meaningOf,
  skipIfForbidden,
} from "./tested-server.js";

const TEST_RULE = "simstrap-test";

/** A change that has not been sent yet. */
export interface Edit {
  readonly after: XmlDocument;
  readonly element: Element;
  readonly selector: string;
  readonly source: string;
}

function editOf({ document: after }: Draft, element: Element): Edit {
  return { after, element, selector: selectorFor(element), source: sourceOf(after, element) };
}

/** Switches the harmless service the other way, or gives its `active` this value. */
export function switched(document: XmlDocument, active?: string): Edit {
  const service = harmlessService(document) as Element;
  const draft = new Draft(document);
  draft.setAttribute(placeOf(service), "active", active ?? String(!isActive(service)));
  return editOf(draft, draft.at(placeOf(service)));
}

/** Adds a rule that is deactivated, and so affects no call. */
export function withTestRule(document: XmlDocument): Edit {
  const draft = new Draft(document);
  const rule = draft.add(placeOf(firstRuleset(document) as Element), cp("rule"));
  draft.setAttribute(rule, "id", TEST_RULE);
  draft.add(draft.add(rule, cp("conditions")), DEACTIVATED);
  return editOf(draft, draft.at(rule));
}

async function send(
  server: TestedServer,
  { selector, source }: Edit,
  more?: XcapRequest,
): Promise<XcapResponse> {
  return skipIfForbidden(await server.put(selector, source, more));
}

async function checkSwitched(server: TestedServer, { element }: Edit): Promise<void> {
  const service = harmlessService((await server.client.fetch()).document);
  checkEqual(
    "active, after the change",
    service && attributeOf(service, "active"),
    attributeOf(element, "active"),
  );
}

async function testRuleOn(server: TestedServer): Promise<Element | undefined> {
  const rules = firstRuleset((await server.client.fetch()).document)?.children;
  return rules?.find((rule) => attributeOf(rule, "id") === TEST_RULE);
}

export const changing =
  (steps: (server: TestedServer, before: Version) => Promise<string | void>): UtCase["steps"] =>
  (server) =>
    server.changing((before) => steps(server, before));

const REPLACE = prerequisite<TestedServer>("replacing an element", {
  id: "element.replace",
  clause: "RFC 4825 8.2.4",
  level: "shall",
  title: "A PUT with the current ETag replaces a service, and gets 200",
  needs: [SERVICE],
  steps: changing(async (server, { document, etag }) => {
    const edit = switched(document);
    checkStatus(await send(server, edit, { headers: ifMatch(etag) }), 200);
    await checkSwitched(server, edit);
  }),
});

export const WRITING_CASES: readonly UtCase[] = [
  REPLACE.case,
  {
    id: "element.keeps-rest",
    clause: "RFC 4825 8.2.4",
    level: "shall",
    title: "Replacing a service leaves it in its place, and the others as they were",
    needs: [REPLACE],
    steps: changing(async (server, { document }) => {
      const edit = switched(document);
      await send(server, edit);
      const { root } = (await server.client.fetch()).document;
      const names = quote(root.children.map(({ local }) => local).join(", "));
      check(
        meaningOf(root) === meaningOf(edit.after.root),
        "no other change",
        `a document that differs, with ${names}`,
      );
    }),
  },
  {
    id: "element.create",
    clause: "RFC 4825 8.2.3, 8.2.7",
    level: "shall",
    title: "A new rule goes after the others, and gets 201",
    needs: [RULESET],
    steps: changing(async (server, { document }) => {
      checkStatus(await send(server, withTestRule(document)), 201);
      const rule = await testRuleOn(server);
      check(rule, "the new rule in the document", "none");
      check(rule.parent?.children.at(-1) === rule, "the new rule last", "another rule after it");
    }),
  },
  {
    id: "element.delete",
    clause: "RFC 4825 8.4",
    level: "shall",
    title: "DELETE removes a rule",
    needs: [RULESET],
    steps: changing(async (server, { document }) => {
      const edit = withTestRule(document);
      const created = await send(server, edit);
      if (!succeeded(created)) skip(`no rule could be created: ${describeResponse(created)}`);
      checkStatus(skipIfForbidden(await server.send(edit.selector, { method: "DELETE" })), 200);
      check(!(await testRuleOn(server)), "the rule to be gone", "a document that still has it");
    }),
  },
  {
    id: "attribute.replace",
    clause: "RFC 4825 8.2.4",
    level: "shall",
    title: "A PUT replaces an attribute",
    needs: [SERVICE],
    steps: changing(async (server, { document }) => {
      const edit = switched(document);
      const source = String(markup`"${attributeOf(edit.element, "active")}"`);
      const selector = selectorFor(edit.element, "@active");
      checkStatus(await send(server, { ...edit, selector, source }, { type: MEDIA_TYPES.attribute }), 200);
      await checkSwitched(server, edit);
    }),
  },
  {
    id: "document.replace",
    clause: "RFC 4825 8.2.4",
    level: "shall",
    title: "A PUT replaces the whole document",
    needs: [SERVICE],
    steps: changing(async (server, { document }) => {
      const edit = switched(document);
      const whole = { ...edit, selector: "", source: edit.after.text };
      checkStatus(await send(server, whole, { type: MEDIA_TYPES.document }), 200);
      await checkSwitched(server, edit);
    }),
  },
  {
    id: "etag.changes",
    clause: "RFC 4825 8.5",
    level: "shall",
    title: "The answer to a change has the document's new ETag",
    needs: [REPLACE],
    steps: changing(async (server, before) => {
      const { etag } = await send(server, switched(before.document));
      check(etag && etag !== before.etag, "a new ETag", etag ? "the old one" : "none");
      checkEqual("the document's ETag", (await server.send()).etag, etag);
    }),
  },
];
