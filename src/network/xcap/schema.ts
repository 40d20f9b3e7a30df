// The schemas of simservs (TS 24.623 6.3, TS 24.604 4.9.2 and the other services) and of RFC 4745, as a table.
import { quote } from "../../core/text.js";
import { Conflict } from "../../wire/xcap/conflict.js";
import { COMMON_POLICY, SIMSERVS } from "../../wire/xcap/names.js";
import { isNcName } from "../../wire/xcap/selector.js";
import { type Element, attributeOf, pathTo } from "../../wire/xcap/tree.js";

interface SimpleType {
  readonly expected: string;
  readonly accepts: (text: string) => boolean;
}

interface Declaration {
  /** Matches the names of the children, each followed by a space. `other` is an element of another namespace. */
  readonly children?: RegExp;
  /** Without it, the element holds no text. */
  readonly text?: SimpleType;
  readonly attributes?: Readonly<Record<string, SimpleType>>;
  readonly required?: string;
  /** It may have any further attribute, and children in a vendor's namespace (TS 24.623 6.1). */
  readonly extensible?: boolean;
}

const oneOf = (...values: string[]): SimpleType => ({
  expected: values.join(" or "),
  accepts: (text) => values.includes(text),
});
/** An empty element takes its default value. */
const orDefault = ({ expected, accepts }: SimpleType): SimpleType => ({
  expected,
  accepts: (text) => text === "" || accepts(text),
});

const STRING: SimpleType = { expected: "text", accepts: () => true };
const BOOLEAN: SimpleType = {
  expected: "true or false",
  accepts: (text) => /^(true|false|1|0)$/.test(text.trim()),
};
const ID: SimpleType = { expected: "an XML name", accepts: (text) => isNcName(text.trim()) };
const URI: SimpleType = { expected: "a URI", accepts: (text) => !/%(?![0-9a-f]{2})|#.*#/is.test(text) };
const TIMER: SimpleType = {
  expected: "a number from 5 to 180",
  accepts: (text) => /^\+?\d+$/.test(text.trim()) && Number(text) >= 5 && Number(text) <= 180,
};
const DATE_TIME: SimpleType = {
  expected: "a date and time",
  accepts: (text) =>
    /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?$/.test(text.trim()) &&
    !Number.isNaN(Date.parse(text.trim())),
};
const REVEAL = orDefault(oneOf("true", "false", "not-reveal-GRUU"));

/** A content model, written as in a DTD: names in order, with `|`, `?`, `*`, `+` and parentheses. */
function model(text: string): RegExp {
  return new RegExp(
    `^(?:${text.replace(/([\w:-]+)|\s/g, (_, name?: string) => (name ? `(?:${name} )` : ""))})$`,
  );
}

const service = (children = ""): Declaration => ({
  children: model(children),
  attributes: { active: BOOLEAN },
  extensible: true,
});

const SERVICES: Record<string, Declaration> = {
  "communication-waiting": service(),
  "communication-diversion": service("NoReplyTimer? cp:ruleset?"),
  "incoming-communication-barring": service("cp:ruleset?"),
  "outgoing-communication-barring": service("cp:ruleset?"),
  "originating-identity-presentation": service(),
  "originating-identity-presentation-restriction": service("default-behaviour?"),
  "terminating-identity-presentation": service(),
  "terminating-identity-presentation-restriction": service("default-behaviour?"),
};

const CONDITIONS: Record<string, Declaration> = {
  anonymous: {},
  busy: {},
  "communication-diverted": {},
  international: {},
  "international-exHC": {},
  media: { text: STRING },
  "no-answer": {},
  "not-reachable": {},
  "not-registered": {},
  "presence-status": { text: STRING },
  roaming: {},
  "rule-deactivated": {},
};

const FORWARD_TO: Record<string, Declaration> = {
  target: { text: URI },
  "notify-caller": { text: orDefault(BOOLEAN) },
  "reveal-identity-to-caller": { text: REVEAL },
  "reveal-served-user-identity-to-caller": { text: REVEAL },
  "notify-served-user": { text: orDefault(BOOLEAN) },
  "notify-served-user-on-outbound-call": { text: orDefault(BOOLEAN) },
  "reveal-identity-to-target": { text: REVEAL },
};

const anyOf = (declarations: object): string => Object.keys(declarations).join("|");

const ELEMENTS = new Map<string, Declaration>(
  Object.entries<Declaration>({
    ...SERVICES,
    ...CONDITIONS,
    ...FORWARD_TO,
    simservs: { children: model(`(${anyOf(SERVICES)})* extensions?`), extensible: true },
    extensions: { children: model("other*") },
    NoReplyTimer: { text: TIMER },
    "default-behaviour": { text: orDefault(oneOf("presentation-restricted", "presentation-not-restricted")) },
    "forward-to": { children: model(`target ${Object.keys(FORWARD_TO).slice(1).join("? ")}?`) },
    allow: { text: BOOLEAN },
    "cp:ruleset": { children: model("cp:rule*") },
    "cp:rule": {
      children: model("cp:conditions? cp:actions? cp:transformations?"),
      attributes: { id: ID },
      required: "id",
    },
    "cp:conditions": { children: model(`(cp:identity|cp:sphere|cp:validity|${anyOf(CONDITIONS)}|other)*`) },
    // Some phones put the timer among the actions.
    "cp:actions": { children: model("(forward-to|allow|NoReplyTimer|other)*") },
    "cp:transformations": { children: model("other*") },
    "cp:identity": { children: model("(cp:one|cp:many|other)+") },
    "cp:one": { children: model("other?"), attributes: { id: URI }, required: "id" },
    "cp:many": { children: model("(cp:except|other)*"), attributes: { domain: STRING } },
    "cp:except": { attributes: { domain: STRING, id: URI } },
    "cp:sphere": { attributes: { value: STRING }, required: "value" },
    "cp:validity": { children: model("(cp:from cp:until)+") },
    "cp:from": { text: DATE_TIME },
    "cp:until": { text: DATE_TIME },
  }),
);

function nameOf({ namespace, local }: Element): string {
  if (namespace === SIMSERVS) return local === "other" ? "ss:other" : local;
  if (namespace === COMMON_POLICY) return `cp:${local}`;
  return namespace === "" ? `${local}(no namespace)` : "other";
}

function* attributeFaults(element: Element, declaration: Declaration): Generator<string> {
  const { attributes = {}, required, extensible } = declaration;
  if (required !== undefined && attributeOf(element, required) === undefined)
    yield `needs the attribute ${required}`;
  for (const { namespace, local, value } of element.attributes) {
    const type = namespace === "" && Object.hasOwn(attributes, local) ? attributes[local] : undefined;
    if (!type && !extensible) yield `cannot have the attribute ${quote(local)}`;
    if (type && !type.accepts(value)) yield `needs ${type.expected} as its ${local}, not ${quote(value)}`;
  }
}

function* contentFaults(
  element: Element,
  { children = /^$/, text, extensible }: Declaration,
): Generator<string> {
  if (text && !text.accepts(element.text)) yield `needs ${text.expected}, not ${quote(element.text)}`;
  if (!text && element.text.trim() !== "") yield "cannot hold text";
  const all = element.children.map(nameOf).filter((name) => !(extensible && name === "other"));
  const isKnown = (name: string): boolean => name === "other" || ELEMENTS.has(name);
  for (const name of all.filter((each) => !isKnown(each))) yield `cannot hold ${quote(name)}`;
  const known = all.filter(isKnown);
  if (!children.test(known.map((name) => `${name} `).join("")))
    yield known.length === 0 ? "cannot be empty" : `cannot have the children ${quote(known.join(", "))}`;
}

function* faultsBelow(element: Element, ids: Set<string>): Generator<Conflict> {
  const name = nameOf(element);
  const declaration = ELEMENTS.get(name);
  if (!declaration) return;
  for (const fault of [...attributeFaults(element, declaration), ...contentFaults(element, declaration)])
    yield new Conflict("schema-validation-error", `${name} ${fault}`);
  const id = name === "cp:rule" ? attributeOf(element, "id")?.trim() : undefined;
  if (id !== undefined && ids.has(id)) {
    const field = `${pathTo(element).map(nameOf).join("/")}/@id`;
    yield new Conflict("uniqueness-failure", `two rules have the id ${quote(id)}`, field);
  }
  if (id !== undefined) ids.add(id);
  for (const child of element.children) yield* faultsBelow(child, ids);
}

/** Every way in which a document breaks the schemas. Elements of other namespaces are not looked into. */
export function schemaFaults(root: Element): Conflict[] {
  if (nameOf(root) === "simservs") return [...faultsBelow(root, new Set())];
  return [new Conflict("schema-validation-error", `the root is not simservs, in the namespace ${SIMSERVS}`)];
}
