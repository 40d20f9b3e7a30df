// Ways for an XCAP server to be wrong. Each is middleware around a correct one.
import { bareReply } from "#test/index/network/http.js";
import { SS } from "#test/support/xcap.js";

const header = (name, change) => async (request, next) => {
  const reply = await next(request);
  const headers = reply.headers.map(([each, value]) => [
    each,
    each === name ? change(value, request) : value,
  ]);
  return { ...reply, headers: headers.filter(([, value]) => value) };
};
const body = (from, to) => async (request, next) => {
  const reply = await next(request);
  return { ...reply, body: Buffer.from(String(Buffer.from(reply.body)).replace(from, to)) };
};
const status = (from, to) => async (request, next) => {
  const reply = await next(request);
  return reply.status === from ? { ...reply, status: to } : reply;
};
const url = (from, to) => (request, next) =>
  next(Object.assign(request, { url: request.url.replace(from, to) }));
const ignores = (name) => (request, next) => (delete request.headers[name], next(request));
const pretends = (applies) => (request, next) => (applies(request) ? bareReply(200) : next(request));
/** After the first write that has this status, the stored document is changed further. */
const spoils = (after, change) => async (request, next, server) => {
  const reply = await next(request);
  if (request.method === "PUT" && reply.status === after && !server.spoilt) {
    server.spoilt = true;
    await server.store(change(await server.stored()));
  }
  return reply;
};
const isPut = ({ method }) => method === "PUT";

const CONFLICTS = [
  "not-well-formed",
  "not-xml-frag",
  "not-xml-att-value",
  "not-utf-8",
  "no-parent",
  "cannot-insert",
  "schema",
];

export const FAULTS = [
  ["access.authentication", "serves anyone", undefined, /^200/, { open: true }],
  ["access.other-user", "ignores the user in the path", undefined, /^200/, { anyUser: true }],
  ["usage.capabilities", "does not list simservs", body("<auid>simservs", "<auid>other"), /other/],
  ["usage.unknown", "ignores the AUID", url("invalid.simstrap.unknown", "simservs.ngn.etsi.org"), /^200/],
  [
    ["document.get", "element.get"],
    "calls everything text/xml",
    header("Content-Type", () => "text/xml"),
    /text\/xml/,
  ],
  ["document.no-cache", "lets caches keep the document", header("Cache-Control", () => undefined), /none/],
  ["selector.position", "counts from zero", url("%5B1%5D", "%5B2%5D"), /identity-presentation/],
  ["selector.attribute-test", "takes the first rule", url(/%5B@id.*%5D/, "%5B1%5D"), /unconditional/],
  ["selector.any-prefix", "knows only its own prefixes", url(/\?.*/, `?xmlns(ss=${SS})`), /^400/],
  ["selector.unbound-prefix", "drops prefixes", url("unbound:", ""), /^200/],
  ["selector.no-match", "finds what is not there", status(404, 200), /^200/],
  ["selector.many-matches", "takes the first match", url(/\*$/, "*%5B1%5D"), /^200/],
  ["attribute.get", "leaves out the quotes", body(/^"(.*)"$/, "$1"), /^true$/],
  ["namespaces.get", "leaves out a binding", body(/ xmlns:cp="[^"]*"\/>$/, "/>"), /none/],
  [
    "etag.shared",
    "gives an element its own ETag",
    header("ETag", (tag, { url }) => (url.includes("~~") ? '"own"' : tag)),
    /own/,
  ],
  [["etag.not-modified", "etag.none-match"], "ignores If-None-Match", ignores("if-none-match"), /^20[01]/],
  [["element.replace", "attribute.replace", "document.replace"], "stores nothing", pretends(isPut), /^true$/],
  [
    "element.keeps-rest",
    "loses another service's setting",
    async (request, next, server) => {
      const reply = await next(request);
      // The first change is that of element.replace, and the second puts it back.
      if (isPut(request) && server.seen.filter(isPut).length === 3)
        await server.store((await server.stored()).replace(">20<", ">30<"));
      return reply;
    },
    /differs/,
  ],
  ["element.create", "answers a creation with 200", status(201, 200), /^200/],
  ["element.delete", "deletes nothing", pretends(({ method }) => method === "DELETE"), /still has it/],
  [
    "etag.changes",
    "gives no ETag for a change",
    header("ETag", (tag, request) => !isPut(request) && tag),
    /none/,
  ],
  ["etag.stale", "ignores If-Match", ignores("if-match"), /^200/],
  ["refusal.media-type", "ignores the media type", status(415, 200), /^200/],
  [["refusal.post", "namespaces.put"], "has no 405", status(405, 500), /^500/],
  [CONFLICTS.map((name) => `conflict.${name}`), "answers a conflict with 500", status(409, 500), /^500/],
  [
    "conflict.schema",
    "keeps what it refuses",
    spoils(409, (text) => text.replace('"true"', '"perhaps"')),
    /changed/,
  ],
  ["conflict.reports", "sends no report", body(/<xcap-error.*/, ""), /^409 Conflict$/],
].map(([caughtBy, does, around, came, more]) => ({ caughtBy, does, around, came, ...more }));
