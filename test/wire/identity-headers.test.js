import test from "ava";
import { fitsIdentityHeader, formatQuotedList, parseIntendedIdentity } from "#test/index/wire.js";
import { fc, holds } from "#test/support/property.js";

test("a list is written as the grammar of TS 24.109 G.3 has it", (t) => {
  t.is(
    formatQuotedList(["user@as1.home1.net", "user2@as1.home.net"]),
    '"user@as1.home1.net","user2@as1.home.net"',
  );
});

test("an identity holds no quote, no line break and nothing beyond ASCII", (t) => {
  for (const text of ['a","b', "a\r\nX: y", "é", ""]) t.false(fitsIdentityHeader(text));
});

test("property: an identity that fits is read back as it was written", async (t) => {
  const identities = fc.string().filter(fitsIdentityHeader);
  await holds(
    t,
    fc.property(identities, (identity) => parseIntendedIdentity(formatQuotedList([identity])) === identity),
  );
});

test("property: any text gives an identity that fits, or nothing", async (t) => {
  const texts = fc.oneof(fc.string(), fc.string({ unit: "binary" }));
  await holds(
    t,
    fc.property(texts, (text) => fitsIdentityHeader(parseIntendedIdentity(text) ?? "none")),
  );
});
