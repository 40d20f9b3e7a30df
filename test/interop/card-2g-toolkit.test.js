import { createHash } from "node:crypto";
import test from "ava";
import { SUBSCRIBER, newCard } from "#test/support/card.js";
import { run } from "#test/support/process.js";
import { bytes } from "#test/support/vectors.js";
import { ATR, apdu, traceFile } from "#test/trace/support.js";

/** Values that look random, and are the same in each run. */
const seeded = (label) => createHash("md5").update(label).digest("hex");

for (const gsmAlgorithm of ["comp128v1", "comp128v2", "comp128v3"]) {
  test(`osmo-auc-gen agrees with RUN GSM ALGORITHM on ${gsmAlgorithm}`, async (t) => {
    for (let i = 0; i < 20; i++) {
      const [ki, rand] = ["ki", "rand"].map((name) => seeded(gsmAlgorithm + name + i));
      const { stdout } = await run("osmo-auc-gen", ["-2", "-a", gsmAlgorithm, "-k", ki, "-r", rand]);
      const [sres, kc] = ["SRES", "Kc"].map((name) => new RegExp(`^${name}:\t(.*)$`, "m").exec(stdout)[1]);
      const credentials = { ...SUBSCRIBER.credentials, k: bytes(ki), gsmAlgorithm };
      const { raw } = newCard({ application: null, subscriber: { credentials } });
      t.is(["a0a40000027f20", `a088000010${rand}`, "a0c000000c"].map(raw).at(-1), `${sres}${kc}9000`);
    }
  });
}

test("tshark reads our proactive commands", async (t) => {
  const card = newCard();
  const commands = [
    [
      { type: "display-text", text: "Hello, 5" },
      [/DISPLAY TEXT/, /Destination Device ID: Display/, /: Hello, 5/],
    ],
    [{ type: "display-text", text: "Привет" }, [/UCS2/, /: Привет/]],
    [
      { type: "set-up-menu", title: "Lab", items: ["One", "Два"] },
      [/SET UP MENU/, /: Lab/, /: One/, /: Два/],
    ],
    [{ type: "refresh", mode: "uicc-reset" }, [/REFRESH/, /UICC Reset/, /Destination Device ID: Terminal/]],
    [
      { type: "refresh", files: ["3f007fff6f07"] },
      [/: File Change Notification/, /File list: 013f007fff6f07/i],
    ],
  ];
  const events = commands.map(([command]) => {
    void card.uicc.queueProactive(command);
    const fetch = `80120000${card.raw("8010000001ff").slice(2)}`;
    const event = apdu(fetch, card.raw(fetch));
    card.raw("801400000c810301000082028281830100");
    return event;
  });
  const file = await traceFile("pcapng", [ATR, ...events], { showSecrets: true });
  const { stdout } = await run("tshark", ["-n", "-r", file, "-Y", "etsi_cat", "-O", "gsm_sim,etsi_cat"]);
  const packets = stdout.split(/^Frame /m).slice(1);
  t.is(packets.length, commands.length);
  t.notRegex(stdout, /Malformed/);
  commands.forEach(([, patterns], i) => patterns.forEach((pattern) => t.regex(packets[i], pattern)));
});
