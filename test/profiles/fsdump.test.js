import test from "ava";
import { InputError } from "#test/index/core.js";
import { fc, holds } from "#test/support/property.js";
import { KEYS, imported } from "#test/support/profiles.js";
import { A, ICCID, fsdump } from "#test/support/subscriber-files.js";
import { hex } from "#test/support/vectors.js";

test("a dump gives the card's identities, also between the shell's own lines", async (t) => {
  const { document, warnings } = await imported(
    `Welcome to pySim-shell!\n${fsdump()}\npySIM-shell (00:MF)> `,
    KEYS,
  );
  t.like(document, { template: "empty", imsi: A.imsi, iccid: ICCID, impi: "a@b", mncLength: 3, gba: "me" });
  t.is(document.aids.isim, "a0000000871004ff49ff0589");
  t.is(document.files["mf/DF_GSM/EF_IMSI"], "080910100000000099");
  t.regex(warnings, /neither the size nor the content.*EF.GBABP/);
});

test("every bad file of a dump is named at once", async (t) => {
  const text = fsdump({
    "MF/ADF.USIM/EF.AD": { mnc_len: 2 },
    "MF/ADF.USIM/EF.UST": "9e6",
    "MF/EF.DIR": "61",
  });
  const { message } = await t.throwsAsync(imported(text, KEYS), { code: "bad-fsdump" });
  t.regex(
    message,
    /EF.AD: .*without --json\n.*EF.UST: .*odd number.*\n.*EF.DIR: it must be a list of records/,
  );
  await t.throwsAsync(imported(fsdump().slice(0, 400), KEYS), { message: /cut short/ });
});

test("a file whose EF_ARR is not in the dump gets the access conditions of its specification", async (t) => {
  const { send, warnings } = await imported(fsdump({ "MF/ADF.USIM/EF.ARR": undefined }), KEYS);
  t.is(send("00b0820002"), "64659000");
  t.regex(warnings, /access rules .* usual ones: usim\/EF_LI/);
});

test("a dump that has GBA on and lacks its files gets those of a new card", async (t) => {
  const { document } = await imported(fsdump({ "MF/ADF.USIM/EF.UST": "000000000000000008" }), KEYS);
  t.deepEqual([document.gba, document.files["usim/EF_GBABP"]], ["u", "ff".repeat(255)]);
});

test("property: a file's bytes survive a dump, and any body gives a card or a typed error", (t) => {
  const content = fc.uint8Array({ minLength: 1 }).map(hex);
  const paths = fc.constantFrom(...Object.keys(JSON.parse(fsdump()).files));
  return holds(
    t,
    fc.asyncProperty(
      content,
      paths,
      fc.oneof(content, fc.array(content), fc.jsonValue()),
      (languages, path, body) =>
        imported(fsdump({ [path]: body, "MF/EF.PL": languages }), KEYS).then(
          ({ document }) => document.files["mf/EF_PL"] === languages,
          (error) => error instanceof InputError && error.code !== "bad-card-file",
        ),
    ),
  );
});
