import { readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { CHAIN } from "#test/support/card.js";
import { scratch, simstrap } from "#test/support/process.js";

const { imsi, k, opc } = CHAIN;
const KEYS = ["--imsi", imsi, "--k", k, "--opc", opc];

async function cardNew(flags, { path = join(scratch(), "card.json"), env } = {}) {
  const result = await simstrap(["card", "new", path, ...flags, "--json"], { env });
  return { ...result, path, card: result.status === 0 && JSON.parse(readFileSync(path, "utf8")) };
}

test("card new prints the card's identities, and replaces a file only with --force", async (t) => {
  const { json, path, card, stderr } = await cardNew(KEYS);
  t.deepEqual([json, stderr], [{ path, imsi, iccid: "8900010100000000017", impi: CHAIN.impi }, ""]);
  t.like(card, { gba: "u", protocol: "t0", pinEnabled: false });
  t.like(await cardNew([...KEYS, "--protocol", "t1"], { path }), {
    status: 2,
    json: { error: { code: "file-exists" } },
  });
  t.like(await cardNew([...KEYS, "--protocol", "t1", "--force"], { path }), { card: { protocol: "t1" } });
});

test("every flag reaches the card", async (t) => {
  const flags = `--imsi 310410123456789 --mnc-length 2 --algorithm tuak --k ${k}${k} --opc ${opc}${opc} --res-length 16
    --mac-length 32 --ck-length 32 --ik-length 32 --keccak-iterations 2 --iccid ${CHAIN.iccid}F --no-isim --gba me
    --mac-hash sha256 --key-schedule split --pin 4321 --puk 11112222 --adm 33334444 --sqn 0xf1e8a523a36d --naf-slots 2
    --local-key-slots 3 --key-center kc.example --no-gsm-context --habit no-channels,gba-off --habit small-gbabp`;
  const { card, json } = await cardNew(flags.split(/\s+/));
  t.is(json.impi, "310410123456789@ims.mnc041.mcc310.3gppnetwork.org");
  t.like(card, {
    credentials: {
      algorithm: "tuak",
      resLength: 16,
      macLength: 32,
      ckLength: 32,
      ikLength: 32,
      keccakIterations: 2,
    },
    ...{ iccid: CHAIN.iccid, aids: { isim: undefined }, gba: "me", macHash: "sha256", keySchedule: "split" },
    ...{ pinEnabled: true, pin: { value: "4321" }, puk: { value: "11112222" }, adm: { value: "33334444" } },
    ...{ sqn: "f1e8a523a36d", nafSlots: 2, localKeySlots: 3, keyCenter: "kc.example", gsmContext: false },
    habits: ["no-channels", "gba-off", "small-gbabp"],
  });
});

test("keys may come from the environment as people type them, and OP gives OPc", async (t) => {
  const env = {
    SIMSTRAP_K: "0x8BAF473F 2F8FD094:87CCCBD7 097C6862",
    SIMSTRAP_OPC: opc,
    SIMSTRAP_PIN: "9876",
  };
  const { card, stderr } = await cardNew(["--imsi", "310410123456789", "--op", "11".repeat(16)], { env });
  t.like(card, {
    credentials: { opc: "8e27b6af0e692e750f32667a3b14605d" },
    pin: { value: "9876" },
    mncLength: 3,
  });
  t.regex(stderr, /MNC .* guess/);
});

test("bad input is named, quotes no key, and leaves no file", async (t) => {
  const cases = [
    [["--imsi", imsi, "--k", k.slice(2), "--opc", opc], /--k has 30 hex digits/],
    [["--imsi", imsi, "--k", k], /needs OP or OPc/],
    [[...KEYS, "--op", opc], /disagree/],
    [[...KEYS, "--pin", "12"], /PIN must be 4 to 8 digits/],
    [[...KEYS, "--habit", "lazy"], /--habit takes gba-off/],
    [[...KEYS, "--mac-length", "16"], /need --algorithm tuak/],
  ];
  for (const [flags, message] of cases) {
    const { status, json, stdout, path } = await cardNew(flags);
    t.regex(json.error.message, message);
    t.deepEqual([status, stdout.includes(k.slice(2, 12)), readdirSync(dirname(path))], [2, false, []]);
  }
});

test("the XOR algorithm ignores an OPc, with a warning", async (t) => {
  const [k, opc] = ["00", "11"].map((byte) => byte.repeat(16));
  const { card, stderr } = await cardNew([
    "--imsi",
    "001010000000001",
    "--algorithm",
    "xor",
    "--k",
    k,
    "--opc",
    opc,
  ]);
  t.like(card.credentials, { algorithm: "xor", opc: undefined });
  t.regex(stderr, /no OP or OPc, so it is ignored/);
});
