import test from "ava";
import { allowingApi, withApi } from "#test/index/me/web.js";
import { fc, holds } from "#test/support/property.js";

const TAG = '<script src="/.simstrap/gba.js" nonce="n"></script>';
const changed = (text) => Buffer.from(withApi(Buffer.from(text), "n")).toString();

test("the API comes after the doctype, and before everything else", (t) => {
  t.is(changed("<!DOCTYPE html><script>é</script>"), `<!DOCTYPE html>${TAG}<script>é</script>`);
  t.is(changed("\ufeff<!-- <head> -->\n<!doctype html>x"), `\ufeff<!-- <head> -->\n<!doctype html>${TAG}x`);
  t.is(changed("\ufeff<p><!doctype html>"), `\ufeff${TAG}<p><!doctype html>`);
  t.is(changed("<!---->".repeat(5000)).indexOf(TAG), 0);
});

test("property: any bytes stay as they were, around the one tag", async (t) => {
  const property = fc.property(
    fc.constantFrom("", "<!doctype html>", "<!--"),
    fc.uint8Array(),
    (start, rest) => {
      const page = Buffer.concat([Buffer.from(start), rest]);
      return Buffer.from(withApi(page, "n")).toString("latin1").replace(TAG, "") === page.toString("latin1");
    },
  );
  await holds(t, property);
});

test("a page's policy is widened for the gateway's own paths only", (t) => {
  t.is(
    allowingApi("default-src 'none'; img-src 'self', script-src 'nonce-a' 'strict-dynamic'", "http://g", "n"),
    "default-src http://g/.simstrap/; img-src 'self', script-src 'nonce-a' 'strict-dynamic' http://g/.simstrap/ 'nonce-n'",
  );
});
