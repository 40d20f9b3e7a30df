import { readFileSync } from "node:fs";
import test from "ava";
import { openCard } from "simstrap";
import { ascii, tlv } from "#test/support/card.js";
import { IMPI, IMSI, testLab } from "#test/support/lab.js";
import { simstrap } from "#test/support/process.js";
import { cardFile } from "#test/support/served.js";
import { bytes } from "#test/support/vectors.js";

const info = (path, ...more) => simstrap(["card", "info", "--card", path, ...more]);

test("card info tells the identities, the B-TID and the NAF list, and changes nothing", async (t) => {
  const path = await cardFile({ keyCenter: "kc.example" });
  const card = await openCard(path);
  const { btid } = await (await testLab(t)).handset(card, { tmpi: false }).nafKey("xcap.example");
  await card.close();
  const before = readFileSync(path, "utf8");
  const { json } = await info(path, "--json");
  t.like(json, { iccid: "8988211000000430010", protocols: ["T=0"], defaultApp: "isim" });
  t.like(json.applications, [
    { type: "usim", imsi: IMSI, bsfAddress: "bsf.mnc001.mcc001.pub.3gppnetwork.org", bootstrap: undefined },
    {
      type: "isim",
      impi: IMPI,
      pin: { enabled: false, triesLeft: 3 },
      gbaU: { available: true },
      localKeys: { available: true },
      bootstrap: { btid },
      nafs: [{ fqdn: "xcap.example", uaProtocol: "0100000002", btid }],
      keyCenters: ["kc.example"],
    },
  ]);
  t.true((await info(path)).stdout.includes(`NAF         xcap.example  0100000002  ${btid}`));
  t.is(readFileSync(path, "utf8"), before);
});

test("card info says why GBA_U or local keys will not work", async (t) => {
  const shown = async (options) => (await info(await cardFile(options))).stdout;
  t.regex(
    await shown({ habits: ["gba-off"] }),
    /GBA_U +no: service 68 is off in EF_UST[^]*service 2 is off in EF_IST/,
  );
  t.regex(await shown({ habits: ["blank-impi"] }), /USIM \(GBA uses this one[^]*no: EF_IMPI is blank/);
  t.regex(await shown({ habits: ["small-gbabp"] }), /local keys +no: .*EF_GBABP has 64 bytes.* need 105/);
  t.regex(
    await shown({ files: { "isim/EF_IST": bytes("02") } }),
    /local keys +no: service 4 is off in EF_IST/,
  );
});

test("without the PIN, card info shows what it can and spends no try", async (t) => {
  const path = await cardFile({ pin: "1234" });
  const before = readFileSync(path, "utf8");
  const locked = {
    pin: { enabled: true, triesLeft: 3 },
    unreadable: { code: "pin-required" },
    impi: undefined,
  };
  t.like(await info(path, "--json"), {
    status: 0,
    json: { defaultApp: undefined, applications: [locked, locked] },
  });
  t.is(readFileSync(path, "utf8"), before);
  t.like(await info(path, "--json", "--pin", "0000"), { status: 1, json: { error: { code: "pin-wrong" } } });
  t.like((await info(path, "--json")).json.applications, [{ pin: { triesLeft: 2 } }]);
  t.like((await info(path, "--json", "--pin", "1234")).json.applications, [
    { impi: IMPI, pin: { triesLeft: 3 } },
  ]);
});

test("a card's text cannot drive the terminal", async (t) => {
  const files = { "isim/EF_IMPI": bytes(tlv("80", ascii("a\u001b[2J@b"))) };
  t.regex((await info(await cardFile({ files }))).stdout, /IMPI +a\\x1b\[2J@b/);
});
