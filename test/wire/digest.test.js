import test from "ava";
import { Digest, digestAlgorithm, parseGbaRealms } from "#test/index/wire/digest.js";
import * as header from "#dist/wire/digest/header.js";
import { fc, holds } from "#test/support/property.js";
import { digest as scriptedDigest } from "#test/support/scripted.js";
import { bytes, vectors } from "#test/support/vectors.js";

for (const set of vectors("digest").sets) {
  test(`Digest reproduces ${set.id}`, (t) => {
    const password = set.res ? bytes(set.res) : set.password;
    const digest = new Digest({ ...set, password, algorithm: digestAlgorithm(set.algorithm) });
    t.is(digest.response(set.method), set.response);
    if (set.rspauth) t.like(set, { rspauth: digest.rspauth(), userhash: digest.userhash() });
  });
}

for (const { id, ub, resFlipped } of vectors("gba").chains) {
  test(`the response and rspauth of Ub match the chain ${id}`, (t) => {
    const digest = new Digest({
      ...ub,
      password: bytes(resFlipped),
      algorithm: digestAlgorithm("AKAv1-MD5"),
    });
    t.like(ub, { response: digest.response("GET"), rspauth: digest.rspauth(Buffer.from(ub.body)) });
  });
}

test("a header may hold several challenges, odd spacing and any letter case", (t) => {
  const found = header.parseAuthHeader(
    'Basic realm="a, b", Digest Realm = "x\\"y",nextnonce ="n", Algorithm="MD5"',
  );
  t.deepEqual(
    found.map(({ scheme, parameters }) => [scheme, { ...parameters }]),
    [
      ["basic", { realm: "a, b" }],
      ["digest", { realm: 'x"y', nextnonce: "n", algorithm: "MD5" }],
    ],
  );
});

test("one realm parameter may list several GBA realms", (t) => {
  t.deepEqual(parseGbaRealms("3GPP-bootstrapping-uicc@naf.example; 3GPP-bootstrapping@naf.example;"), [
    { realm: "3GPP-bootstrapping-uicc@naf.example", mode: "uicc", fqdn: "naf.example" },
    { realm: "3GPP-bootstrapping@naf.example", mode: "me", fqdn: "naf.example" },
  ]);
});

test("a product token is matched whole", (t) => {
  t.true(header.hasProductToken("Bootstrapping Server; Release-6; 3gpp-gba-tmpi", "3gpp-gba-tmpi"));
  t.false(header.hasProductToken("client/1 3gpp-gba-uicc", "3gpp-gba"));
});

test("a line break in a value never reaches a header", (t) => {
  t.throws(() => header.formatAuthorization({ username: "a\r\nX-Evil: 1" }), { code: "bad-header" });
});

test("property: any printable value survives a header", (t) => {
  const value = fc.string({ unit: "grapheme" }).filter((text) => !/\p{Cc}/u.test(text));
  return holds(
    t,
    fc.property(value, value, (username, qop) => {
      const parsed = header.parseAuthorization(header.formatAuthorization({ username, qop }));
      return parsed.username === username && parsed.qop === qop;
    }),
  );
});

test("property: any text parses as a Digest header", (t) =>
  holds(
    t,
    fc.property(fc.string({ unit: fc.constantFrom(...'aD =,"\\\t\xe4'), maxLength: 200 }), (text) =>
      Array.isArray(header.parseAuthHeader(text)),
    ),
  ));

test("property: a digest does not depend on those before it", (t) => {
  const request = fc.record({
    algorithm: fc.constantFrom("MD5", "SHA-256"),
    qop: fc.constantFrom("auth", "auth-int"),
    uri: fc.constantFrom("/", "/a"),
    method: fc.constantFrom("GET", ""),
    body: fc.constantFrom("", "x"),
  });
  const fixed = { username: "u", realm: "r", nonce: "n", nc: "00000001", cnonce: "c", password: "p" };
  return holds(
    t,
    fc.property(request, ({ method, body, ...rest }) => {
      const digest = new Digest({ ...fixed, ...rest, algorithm: digestAlgorithm(rest.algorithm) });
      return (
        digest.response(method, Buffer.from(body)) ===
        scriptedDigest({ ...fixed, ...rest }, "p", method, body)
      );
    }),
  );
});
