// The main job and Ks_local from the command line, through real pcscd and vpcd and through a serial device.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { pcscRig } from "#test/interop/support/pcsc.js";
import { IMPI, IMSI, K, OPC, labProcess } from "#test/support/lab.js";
import { scratch, simstrap } from "#test/support/process.js";
import { cardFile, serveCard } from "#test/support/served.js";

const CARDS = {
  "a T=0 card with a PIN": { options: { pin: "1234" } },
  "a T=1 card": { options: { protocol: "t1" } },
  "gba-off": { mode: "GBA_ME", refusal: /GBA \(service 2\) switched off/ },
  "blank-impi": {},
  "small-gbabp": { refusal: /EF_GBABP has 64 bytes/ },
  "no-channels": {},
  "no-partial-aid": {},
  "vendor-local-keys": {},
};

const WAYS = {
  async "pcsc:"(t, path) {
    const rig = await pcscRig(t);
    await rig.insert(path);
    return { ...rig.env, SIMSTRAP_CARD: "pcsc:" };
  },
  "at:": async (t, path) => ({ SIMSTRAP_CARD: (await serveCard(t, path, ["--modem"])).card }),
};

function labWith(t, mode) {
  const file = join(scratch(), "subscribers.csv");
  writeFileSync(file, `imsi,k,opc,gba\n${IMSI},${K},${OPC},${mode === "GBA_U" ? "u" : "me"}\n`);
  return labProcess(t, ["--subscribers", file]);
}

for (const [way, reach] of Object.entries(WAYS)) {
  for (const [kind, { options = { habits: [kind] }, mode = "GBA_U", refusal }] of Object.entries(CARDS)) {
    test.serial(
      `through ${way}, ${kind} reaches a NAF and ${refusal ? "is refused" : "gets"} Ks_local`,
      async (t) => {
        const [lab, card] = await Promise.all([labWith(t, mode), reach(t, await cardFile(options))]);
        const env = { ...lab.env, ...card, SIMSTRAP_PIN: options.pin };
        const command = (...args) => simstrap([...args, "--timeout", "60"], { env });

        const bootstrap = await command("bootstrap", "--json");
        t.like(bootstrap.json, { mode, impi: IMPI, error: undefined });
        const { btid } = bootstrap.json;
        t.like(JSON.parse((await command("fetch", `${lab.nafTls}whoami`)).stdout), { impi: IMPI, btid });

        const terminal = [
          "--key-center",
          lab.keyCenter,
          "--cert",
          lab.terminalCert,
          "--key",
          lab.terminalKey,
        ];
        const { status, json } = await command("local-key", "establish", "--json", ...terminal);
        if (refusal) {
          t.is(status, 1);
          t.regex(json.error.message, refusal);
        } else {
          t.like(json, { btid, reused: false, error: undefined });
          t.like((await command("local-key", "check", "--json", ...terminal)).json, { onCard: true });
        }
      },
    );
  }
}
