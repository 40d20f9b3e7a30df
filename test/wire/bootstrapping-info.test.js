import test from "ava";
import { SimstrapError } from "simstrap";
import { decodeBootstrappingInfo, encodeBootstrappingInfo } from "#test/index/wire/xml.js";
import { fc, holds } from "#test/support/property.js";
import { CHAINS } from "#test/support/scripted.js";

const [{ btid, ub }] = CHAINS;

test("our document is the known chain's, behind an XML declaration", (t) => {
  const body = Buffer.from(encodeBootstrappingInfo({ btid, expires: Date.UTC(2099, 0, 1) })).toString();
  t.is(body, `<?xml version="1.0" encoding="UTF-8"?>\n${ub.body}`);
});

test("property: a B-TID and a lifetime survive BootstrappingInfo", (t) =>
  holds(
    t,
    fc.property(
      fc.stringMatching(/^[!-~]{1,80}$/),
      fc.integer({ min: 0, max: Date.UTC(9999, 0, 1) }),
      (btid, expires) => {
        const read = decodeBootstrappingInfo(encodeBootstrappingInfo({ btid, expires }));
        return read.btid === btid && read.expires === expires;
      },
    ),
  ));

test("property: any change to BootstrappingInfo gives a value or a typed error", (t) =>
  holds(
    t,
    fc.property(fc.nat(ub.body.length), fc.nat(20), fc.uint8Array(), (at, cut, inserted) => {
      const body = Buffer.concat([
        Buffer.from(ub.body.slice(0, at)),
        inserted,
        Buffer.from(ub.body.slice(at + cut)),
      ]);
      try {
        return Number.isFinite(decodeBootstrappingInfo(body).expires);
      } catch (error) {
        return error instanceof SimstrapError;
      }
    }),
  ));

test("property: an answer in the usual form reads the same as with a comment, which takes the XML parser", (t) => {
  const gap = fc.constantFrom("", "\n  ", "\r\n", "\f", "x");
  const declaration = fc.constantFrom("", '<?xml version="1.0"?>', '<?xml version="1.0" encoding="UTF-8"?>');
  const btid = fc.stringMatching(/^[\w+/=@.-]{0,30}( |&amp;|&|<|)$/);
  const lifetime = fc.constantFrom("2026-12-20T01:00:00Z", "2026-12-20T01:00:00.5+02:00", "3600");
  const outcome = (text) => {
    try {
      return JSON.stringify(decodeBootstrappingInfo(Buffer.from(text)));
    } catch (error) {
      return error.code;
    }
  };
  return holds(
    t,
    fc.property(declaration, gap, btid, lifetime, (start, space, id, time) => {
      const elements = [`<btid>${id}</btid>`, `<lifetime>${time}</lifetime>`];
      const text = [
        start,
        '<BootstrappingInfo xmlns="uri:3gpp-gba">',
        ...elements,
        "</BootstrappingInfo>",
        "",
      ];
      return outcome(text.join(space)) === outcome(`${text.join(space)}<!---->`);
    }),
  );
});
