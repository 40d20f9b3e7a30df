// Debian's ModemManager, oFono and gammu, unmodified, on `card serve --modem`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { privateBus } from "#test/interop/support/dbus.js";
import { IMPI, IMSI, K, OPC } from "#test/support/lab.js";
import { run, scratch } from "#test/support/process.js";
import { background, cardFile, serveCard } from "#test/support/served.js";

const ICCID = "8988211000000430010";

function fileWith(text) {
  const path = join(scratch(), "config");
  writeFileSync(path, text);
  return path;
}

test.serial(
  "ModemManager unlocks the card, and shows its identities and the tries of both PINs",
  async (t) => {
    const { device } = await serveCard(t, await cardFile({ pin: "1234" }), ["--modem"]);
    // With no udev, ModemManager reaches a modem only through an abstract socket.
    const socket = `abstract:simstrap-${process.pid}`;
    await background(t, [
      "socat",
      "-d",
      "-d",
      `ABSTRACT-LISTEN:"${socket}",fork,max-children=1`,
      `FILE:${device}`,
    ]).prints(/listening/);
    const bus = await privateBus(t);
    const flags = ["--test-session", "--test-enable", "--test-no-udev", "--test-no-qrtr", "--no-auto-scan"];
    background(t, ["ModemManager", ...flags], bus.env);
    const [name, root] = ["org.freedesktop.ModemManager1", "/org/freedesktop/ModemManager1"];
    await bus.callUntil([
      name,
      root,
      `${name}.Test`,
      "SetProfile",
      "ssas",
      "simstrap",
      "generic",
      "1",
      socket,
    ]);
    const state = [
      name,
      `${root}/Modem/0`,
      "org.freedesktop.DBus.Properties",
      "Get",
      "ss",
      `${name}.Modem`,
      "State",
    ];
    const mmcli = async (...args) => {
      const { stdout, stderr } = await run("mmcli", args, { env: bus.env });
      return stdout + stderr;
    };
    const shown = async () => JSON.parse(await mmcli("-J", "--modem", "0")).modem.generic;

    const [LOCKED, DISABLED] = [2, 3];
    await bus.callUntil(state, (now) => now === LOCKED);
    t.like(await shown(), { state: "locked", "unlock-required": "sim-pin", manufacturer: "simstrap" });
    t.regex(await mmcli("--sim", "0", "--pin", "0000"), /IncorrectPassword/);
    t.deepEqual((await shown())["unlock-retries"].sort(), [
      "sim-pin (2)",
      "sim-pin2 (3)",
      "sim-puk (10)",
      "sim-puk2 (10)",
    ]);
    t.regex(await mmcli("--sim", "0", "--pin", "1234"), /successfully sent PIN/);
    await bus.callUntil(state, (now) => now === DISABLED);
    t.like(JSON.parse(await mmcli("-J", "--sim", "0")).sim.properties, {
      imsi: IMSI,
      iccid: ICCID,
      "operator-code": "00101",
      "operator-name": "simstrap",
    });
  },
);

test.serial("oFono lists both applications, authenticates, and shows the card's menu", async (t) => {
  const server = await serveCard(t, await cardFile(), [
    "--modem",
    "0",
    "--dialect",
    "ofono",
    "--proactive",
    "set-up-menu Lab|Balance|Help",
    "--proactive",
    "-",
  ]);
  const [address, port] = server.device.split(":");
  const bus = await privateBus(t);
  // oFono keeps what it has read of a card in /var/lib/ofono. It gets an empty /var/lib of its own.
  const confined = [
    "unshare",
    "--map-root-user",
    "--mount",
    "sh",
    "-c",
    'mount -t tmpfs none /var/lib && exec "$@"',
    "sh",
  ];
  background(t, [...confined, "ofonod", "--nodetach", "--plugin", "phonesim,atmodem"], {
    ...bus.env,
    OFONO_PHONESIM_CONFIG: fileWith(`[phonesim]\nAddress=${address}\nPort=${port}\n`),
  });
  const on = (name, ...rest) => ["org.ofono", "/phonesim", `org.ofono.${name}`, ...rest];
  await bus.callUntil(on("Modem", "GetProperties"));
  await bus.call(...on("Modem", "SetProperty", "sv", "Powered", "b", "true"));
  const sim = await bus.callUntil(on("SimManager", "GetProperties"), (now) => now.SubscriberIdentity);
  t.like(sim, {
    SubscriberIdentity: IMSI,
    CardIdentifier: ICCID,
    Retries: { pin: 3, pin2: 3, puk: 10, puk2: 10 },
  });

  const applications = Object.entries(await bus.callUntil(on("SimAuthentication", "GetApplications")));
  t.deepEqual(applications.map(([, { Type }]) => Type).sort(), ["Ims", "Umts"]);
  t.like(await bus.call(...on("SimAuthentication", "GetProperties")), { NetworkAccessIdentity: IMPI });

  const rand = "23553cbe9637a89d218ae64dae47bf35";
  const { stdout } = await run(
    "osmo-auc-gen",
    `-3 -a milenage -k ${K} -o ${OPC} -s 64 -r ${rand}`.split(" "),
  );
  const vector = Object.fromEntries(stdout.split("\n").map((line) => line.split(":\t")));
  const [usim] = applications.find(([, { Type }]) => Type === "Umts");
  const array = (digits) => [digits.length / 2, ...Buffer.from(digits, "hex")].map(String);
  const authenticate = ["org.ofono", usim, "org.ofono.USimApplication", "UmtsAuthenticate", "ayay"];
  const result = await bus.call(...authenticate, ...array(rand), ...array(vector.AUTN));
  for (const name of ["RES", "CK", "IK"]) t.is(Buffer.from(result[name]).toString("hex"), vector[name], name);

  const toolkit = on("SimToolkit", "GetProperties");
  const menu = await bus.callUntil(toolkit, (now) => now.MainMenuTitle);
  t.like(menu, {
    MainMenuTitle: "Lab",
    MainMenu: [
      ["Balance", 0],
      ["Help", 0],
    ],
  });
  await server.prints(/SET UP MENU: .*\n/);
  server.child.stdin.write("set-up-menu Later|One\n");
  await bus.callUntil(toolkit, (now) => now.MainMenuTitle === "Later");
});

test.serial("gammu identifies the modem, and reads and changes its PIN state", async (t) => {
  const { device } = await serveCard(t, await cardFile({ pin: "1234" }), ["--modem"]);
  const config = fileWith(`[gammu]\ndevice = ${device}\nconnection = at\n`);
  // gammu takes seconds to connect, so one batch holds all its commands.
  const batch = fileWith("getsecuritystatus\nentersecuritycode PIN 1234\ngetsecuritystatus\nidentify\n");
  const { stdout } = await run("gammu", ["--config", config, "batch", batch], { env: { LC_ALL: "C" } });
  t.regex(stdout, /Waiting for PIN\.[^]*Nothing to enter/);
  for (const line of [
    /Manufacturer +: simstrap/,
    /IMEI +: 490154203237518/,
    new RegExp(`SIM IMSI +: ${IMSI}`),
  ]) {
    t.regex(stdout, line);
  }
});
