import test from "ava";
import { InputError } from "#dist/core/errors.js";
import { parseFsdump } from "#dist/profiles/fsdump.js";
import { fc, holds } from "#test/support/property.js";
import { A, ICCID, fsdump } from "#test/support/subscriber-files.js";
import { hex } from "#test/support/vectors.js";

test("a dump gives the card's identities, also between the shell's own lines", (t) => {
  const dump = parseFsdump(`Welcome to pySim-shell!\n${fsdump()}\npySIM-shell (00:MF)> `, "d");
  t.like(dump, { imsi: A.imsi, iccid: ICCID, impi: "a@b", mncLength: 3, gba: "me", isim: true });
  t.regex(dump.warnings.join(), /could not read .*: usim\/EF_GBABP.*left out.*: 2/);
  t.like(dump.extraFiles, [{ place: "usim", id: 0x6f05, sfi: 2, access: { read: "always", update: "pin" } }]);
});

test("every bad file of a dump is named at once", (t) => {
  const text = fsdump({
    "MF/ADF.USIM/EF.AD": { mnc_len: 2 },
    "MF/ADF.USIM/EF.UST": "9e6",
    "MF/EF.DIR": "61",
  });
  const { message } = t.throws(() => parseFsdump(text, "d"), { code: "bad-fsdump" });
  t.regex(message, /EF.DIR: it must be a list of records\n.*EF.AD: .*without --json\n.*EF.UST: .*odd number/);
  t.throws(() => parseFsdump(fsdump().slice(0, 400), "d"), { message: /cut short/ });
});

test("property: a file's bytes survive a dump, and any body gives a dump or a typed error", (t) => {
  const content = fc.uint8Array({ minLength: 1 }).map(hex);
  const paths = fc.constantFrom(...Object.keys(JSON.parse(fsdump()).files));
  return holds(
    t,
    fc.property(
      content,
      paths,
      fc.oneof(content, fc.array(content), fc.jsonValue()),
      (languages, path, body) => {
        try {
          return (
            hex(parseFsdump(fsdump({ [path]: body, "MF/EF.PL": languages }), "d").files["mf/EF_PL"]) ===
            languages
          );
        } catch (error) {
          return error instanceof InputError;
        }
      },
    ),
  );
});
