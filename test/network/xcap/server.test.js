import test from "ava";
import { fc, holds } from "#test/support/property.js";
import { ATTRIBUTE, CP, ELEMENT, QUERY, SS, simservs, xcapServer } from "#test/support/xcap.js";
import { putNode } from "#test/index/network/xcap.js";
import { parseDocument, parseSelector } from "#test/index/wire/xcap.js";

async function serverWith(t, document) {
  const server = await xcapServer(t, document);
  const send = async (method, node, body, type = node ? ELEMENT : "application/xml", more = {}) => {
    const selector = node
      ? `/~~/${node.replace(/[[\]" ]/g, encodeURIComponent)}${node.includes("?") ? "" : QUERY}`
      : "";
    const url = `${server.root}simservs.ngn.etsi.org/users/sip:a@b/simservs.xml${selector}`;
    const response = await fetch(url, { method, body, headers: { "content-type": type, ...more } });
    return {
      status: response.status,
      text: await response.text(),
      headers: Object.fromEntries(response.headers),
    };
  };
  return { ...server, send };
}

const ODD = `\n<?xml version='1.0'?>\r\n<!-- é 😀 <a> --><simservs xmlns="${SS}"\r\n xmlns:cp='${CP}' >\r
\t<communication-waiting  note='a>b active="x"' active = 'true' /><?keep me?>\r
<communication-diversion><cp:ruleset><cp:rule id="a"/> <cp:rule id="b"></cp:rule ></cp:ruleset></communication-diversion>
<extensions><v:x xmlns:v="urn:v" path="a/b]"><![CDATA[<&]]>&#65;</v:x></extensions></simservs>\r\n`;
const WAITING = "simservs/communication-waiting";
const RULES = "simservs/communication-diversion/cp:ruleset";
const A_AND_B = '<x a="1"/><x a="2"/> <!-- c --> <y a="1"/> ';

for (const [step, body, content] of [
  ['x[@a="3"]', '<x a="3"/>', '<x a="1"/><x a="2"/><x a="3"/> <!-- c --> <y a="1"/> '],
  ['*[3][@a="3"]', '<x a="3"/>', '<x a="1"/><x a="2"/><x a="3"/> <!-- c --> <y a="1"/> '],
  ["z", "<z/>", `${A_AND_B}<z/>`],
  ['*[@a="9"]', '<x a="9"/>', `${A_AND_B}<x a="9"/>`],
  ['*[2][@a="3"]', '<y a="3"/>', '<x a="1"/><y a="3"/><x a="2"/> <!-- c --> <y a="1"/> '],
  ['y[1][@a="2"]', '<y a="2"/>', '<x a="1"/><x a="2"/> <!-- c --> <y a="2"/><y a="1"/> '],
]) {
  test(`RFC 4825 8.2.3 fixes where ${step} is inserted`, (t) => {
    const written = putNode(
      parseDocument(simservs(A_AND_B)),
      parseSelector(`simservs/${step}`, "", SS),
      body,
    );
    t.deepEqual(written, { text: simservs(content), created: true });
  });
}

for (const [method, node, body, type, status, from, to] of [
  ["PUT", `${WAITING}/@active`, '"0"', ATTRIBUTE, 200, "= 'true'", '= "0"'],
  ["DELETE", `${WAITING}/@active`, undefined, undefined, 200, " active = 'true'", ""],
  [
    "PUT",
    "simservs/*[2]/@active",
    "'1'",
    ATTRIBUTE,
    201,
    "<communication-diversion>",
    "<communication-diversion active='1'>",
  ],
  [
    "PUT",
    `simservs/*[2]/@n:b?xmlns(n=urn:n)`,
    '"1"',
    ATTRIBUTE,
    201,
    "<communication-diversion>",
    '<communication-diversion xmlns:n="urn:n" n:b="1">',
  ],
  ["DELETE", `${RULES}/cp:rule[@id="b"]`, undefined, undefined, 200, '<cp:rule id="b"></cp:rule >', ""],
  [
    "PUT",
    `${RULES}/cp:rule[2]`,
    '\n<cp:rule\nid="c"/>\n',
    ELEMENT,
    200,
    '<cp:rule id="b"></cp:rule >',
    '<cp:rule\nid="c"/>',
  ],
  [
    "PUT",
    `${RULES}/cp:rule[1]/cp:conditions`,
    "<cp:conditions><ss:busy/></cp:conditions>",
    ELEMENT,
    201,
    '"a"/>',
    `"a"><cp:conditions xmlns:ss="${SS}"><ss:busy/></cp:conditions></cp:rule>`,
  ],
]) {
  test(`${method} of ${node} keeps every other byte`, async (t) => {
    const { send } = await serverWith(t, ODD);
    const { status: got, headers } = await send(method, node, body, type);
    t.is(got, status);
    t.like(await send("GET"), { text: ODD.replace(from, to), headers: { etag: headers.etag } });
  });
}

test("a GET gives a node as it is written, or 404, or 400 for a prefix that is not bound", async (t) => {
  const { send } = await serverWith(t, ODD);
  for (const [node, status, text] of [
    [`${WAITING}/@active`, 200, "'true'"],
    [`${RULES}/namespace::*`, 200, `<cp:ruleset xmlns="${SS}" xmlns:cp="${CP}"/>`],
    ['simservs/extensions/w:x[@path="a/b&%2393;"]/@path?other(x(y))xmlns(w=urn:v)', 200, '"a/b]"'],
    [`${RULES}/cp:rule`, 404],
    [`${RULES}/cp:rule[0]`, 404],
    [`${RULES}/rule[1]`, 404],
    ["simservs/@xmlns", 404],
    ["simservs/text()", 404],
    ["simservs/no:x", 400],
    ["simservs/%ff", 400],
  ])
    t.like(await send("GET", node), text ? { status, text } : { status }, node);
});

const timer = (seconds) =>
  `<communication-diversion><NoReplyTimer>${seconds}</NoReplyTimer></communication-diversion>`;

test("each conflict has its report, and changes nothing", async (t) => {
  const { send, stored } = await serverWith(t, ODD);
  for (const [report, ...request] of [
    ["not-well-formed", "PUT", "", "<simservs>"],
    ["not-well-formed", "PUT", "", `<!DOCTYPE a>${simservs("")}`],
    ["not-utf-8", "PUT", "", Buffer.from(simservs("<!--\xe9-->"), "latin1")],
    ["not-xml-frag", "PUT", WAITING, "<communication-waiting/><!-- -->"],
    ["not-xml-frag", "PUT", WAITING, "<no:communication-waiting/>"],
    ["not-xml-frag", "PUT", WAITING, ""],
    ["not-xml-att-value", "PUT", `${WAITING}/@active`, "true", ATTRIBUTE],
    ["not-xml-att-value", "PUT", `${WAITING}/@active`, '"1" b="2"', ATTRIBUTE],
    ["no-parent", "PUT", "simservs/none/busy", "<busy/>"],
    ["cannot-insert", "PUT", `${RULES}/cp:rule[4]`, '<cp:rule id="d"/>'],
    ["cannot-insert", "PUT", `${RULES}/cp:rule`, '<cp:rule id="d"/>'],
    ["cannot-insert", "PUT", `${RULES}/cp:rule[@id="a"]/@id`, '"z"', ATTRIBUTE],
    ["cannot-insert", "PUT", "simservs/@xmlns", '"urn:x"', ATTRIBUTE],
    ["cannot-delete", "DELETE", `${RULES}/cp:rule[1]`],
    ["uniqueness-failure", "PUT", `${RULES}/cp:rule[3]`, '<cp:rule id="a"/>'],
    ["schema-validation-error", "DELETE", "simservs"],
    ["schema-validation-error", "DELETE", `${RULES}/cp:rule[1]/@id`],
    ["schema-validation-error", "PUT", "simservs/communication-diversion", timer(181)],
    [
      "schema-validation-error",
      "PUT",
      "simservs/communication-diversion/NoReplyTimer",
      "<NoReplyTimer>9</NoReplyTimer>",
    ],
    ["schema-validation-error", "PUT", "", simservs("<no-such-service/>")],
    ["constraint-failure", "PUT", `${WAITING}/@note`, `"${"x".repeat(65_500)}"`, ATTRIBUTE],
  ]) {
    const { status, text, headers } = await send(...request);
    t.deepEqual([status, headers["content-type"]], [409, "application/xcap-error+xml"], request.join(" "));
    t.regex(text, new RegExp(`xcap-error"><${report} phrase="[^"]+"`), request.join(" "));
    t.is(await stored(), ODD);
  }
});

test("a deleted document is gone until a PUT creates it", async (t) => {
  const { send } = await serverWith(t);
  t.is((await send("DELETE", "", undefined, "", { "if-match": '"old"' })).status, 412);
  t.is((await send("DELETE")).status, 200);
  for (const method of ["GET", "DELETE"]) t.is((await send(method)).status, 404);
  t.regex((await send("PUT", WAITING, "<communication-waiting/>")).text, /<no-parent /);
  t.is((await send("PUT", "", ODD, "application/xml", { "if-match": "*" })).status, 412);
  t.is((await send("PUT", "", ODD, ELEMENT)).status, 415);
  t.is((await send("PUT", "", ODD, "application/xml", { "if-none-match": "*" })).status, 201);
  t.is((await send("GET")).text, ODD);
});

test("edits that arrive together are all kept, and of those under one ETag only one is", async (t) => {
  const { send, stored } = await serverWith(t, ODD);
  const add = (id, more) =>
    send("PUT", `${RULES}/cp:rule[@id="${id}"]`, `<cp:rule id="${id}"/>`, ELEMENT, more);
  await Promise.all(["c", "d", "e"].map((id) => add(id)));
  t.is((await stored()).match(/<cp:rule id/g).length, 5);
  const { etag } = (await send("GET")).headers;
  const answers = await Promise.all(["f", "g", "h"].map((id) => add(id, { "if-match": etag })));
  t.deepEqual(answers.map(({ status }) => status).sort(), [201, 412, 412]);
});

test("a stored document with no namespace and an unknown element can be edited, but gains no fault", async (t) => {
  const old = '<simservs><mine>text</mine><communication-waiting active="false"/></simservs>';
  const { send, stored } = await serverWith(t, old);
  t.is((await send("PUT", `${WAITING}/@active`, '"maybe"', ATTRIBUTE)).status, 409);
  t.is((await send("PUT", `${WAITING}/@active`, '"true"', ATTRIBUTE)).status, 200);
  t.is(await stored(), old.replace("false", "true"));
});

test("whatever is put, it is either refused as a bad request, or read back in a well-formed document", async (t) => {
  const pieces = (...list) => fc.array(fc.constantFrom(...list), { maxLength: 4 }).map((all) => all.join(""));
  const node = pieces(
    "/*[1]",
    "/*[2]",
    "/*",
    "/x",
    "/cp:ruleset",
    '[@id="a"]',
    "/@active",
    "/@cp:b",
    "/",
    '"',
  );
  const body = pieces("<x/>", "<x>", "</x>", "<cp:ruleset/>", '"1"', "'", "&", "]]>", "\r\n", "<!--", "😀");
  const document = parseDocument(ODD);
  await holds(
    t,
    fc.property(node, body, (path, text) => {
      let written;
      try {
        written = putNode(document, parseSelector(`simservs${path}`, QUERY.slice(1), SS), text);
      } catch (error) {
        return ["Conflict", "BadSelector"].includes(error.constructor.name);
      }
      return parseDocument(written.text).text.includes(text.trim());
    }),
    1000,
  );
});
