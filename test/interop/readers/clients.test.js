// Programs that we did not write use the card through pcscd.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { READERS, pcscRig } from "#test/interop/support/pcsc.js";
import { CHAIN, SELECT, SUBSCRIBER, akaCommand } from "#test/support/card.js";
import { IMSI, K, OPC } from "#test/support/lab.js";
import { run, scratch } from "#test/support/process.js";
import { background, cardFile } from "#test/support/served.js";

const ICCID = "98 88 12 01 00 00 40 03 10 F0";

async function rigWith(t, options, who) {
  const rig = await pcscRig(t);
  await rig.insert(await cardFile(options, who));
  return rig;
}

const PYSCARD = `
import sys
from smartcard.System import readers
card = readers()[0].createConnection()
card.connect()
print(card.getProtocol())
for command in sys.argv[1:]:
    data, sw1, sw2 = card.transmit(list(bytes.fromhex(command)))
    if sw1 == 0x61:
        data, sw1, sw2 = card.transmit([0, 0xC0, 0, 0, sw2])
    print(bytes(data + [sw1, sw2]).hex())`;

for (const [protocol, number, le] of [
  ["t0", "1", ""],
  ["t1", "2", "00"],
]) {
  test.serial(`pyscard authenticates over ${protocol}`, async (t) => {
    const rig = await rigWith(t, { protocol, gsmContext: false }, SUBSCRIBER);
    const commands = [SELECT.usim, akaCommand(CHAIN.rand, CHAIN.autn) + le];
    const { stdout } = await rig.run("/usr/bin/python3", ["-c", PYSCARD, ...commands]);
    t.is(stdout, `${number}\n9000\ndb08${CHAIN.res}10${CHAIN.ks.slice(0, 32)}10${CHAIN.ks.slice(32)}9000\n`);
  });
}

test.serial("scriptor resets the card and reads its ICCID", async (t) => {
  const input = "reset\n00 A4 08 0C 02 2F E2\n00 B0 00 00 0A\n";
  const { status, stdout } = await (await rigWith(t)).run("scriptor", ["-r", READERS[0]], { input });
  t.is(status, 0);
  t.regex(stdout, new RegExp(`< OK: 3B 9F[^]*< ${ICCID} 90 00`));
});

test.serial("opensc-tool reads the card after its probing, which costs no PIN try", async (t) => {
  const rig = await rigWith(t, { pin: "1234" });
  const commands = ["00A4080C022FE2", "00B000000A", "00200001"].flatMap((command) => [
    "--send-apdu",
    command,
  ]);
  const { status, stdout } = await rig.run("opensc-tool", ["--reader", "0", ...commands]);
  t.is(status, 0);
  t.regex(stdout, new RegExp(`${ICCID}[^]*SW1=0x63, SW2=0xC3`));
});

/** Stands in for hlr_auc_gw, which Debian lacks. Node has no datagram sockets in the file system. */
const GATEWAY = `
import socket, sys
gateway = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
gateway.bind(sys.argv[1])
print("listening", flush=True)
gateway.sendto(sys.argv[2].encode(), gateway.recvfrom(999)[1])`;

for (const method of ["AKA", "AKA'"]) {
  test.serial(
    `eapol_test completes EAP-${method} with the card, against hostapd and osmo-auc-gen`,
    async (t) => {
      const [rig, folder] = [await rigWith(t, { pin: "1234" }), scratch()];
      const file = (name, ...lines) => (
        writeFileSync(join(folder, name), `${lines.join("\n")}\n`),
        join(folder, name)
      );
      const made = await run("osmo-auc-gen", [
        "-3",
        "-a",
        "milenage",
        "-k",
        K,
        "-o",
        OPC,
        "-f",
        "8000",
        "-s",
        "64",
      ]);
      const vector = ["RAND", "AUTN", "IK", "CK", "RES"].map(
        (name) => new RegExp(`^${name}:\t(.*)`, "m").exec(made.stdout)[1],
      );
      const socket = join(folder, "hlr");
      await background(t, [
        "/usr/bin/python3",
        "-c",
        GATEWAY,
        socket,
        `AKA-RESP-AUTH ${IMSI} ${vector.join(" ")}`,
      ]).prints(/listening/);
      const server = file(
        "hostapd.conf",
        "driver=none",
        "interface=none",
        "eap_server=1",
        `eap_sim_db=unix:${socket}`,
        `eap_user_file=${file("users", `* ${method}`)}`,
        `radius_server_clients=${file("clients", "127.0.0.1/32 secret")}`,
      );
      await background(t, [...rig.inside, "stdbuf", "-oL", "hostapd", server]).prints(/AP-ENABLED/);
      const client = file(
        "client.conf",
        "network={",
        "key_mgmt=WPA-EAP",
        `eap=${method}`,
        'pcsc=""',
        'pin="1234"',
        "}",
      );
      const [nsenter, ...words] = [
        ...rig.inside,
        "eapol_test",
        "-c",
        client,
        "-a",
        "127.0.0.1",
        "-s",
        "secret",
      ];
      const { status, stdout } = await rig.run(nsenter, words);
      t.regex(stdout.slice(-3000), /MPPE keys OK: 1 +mismatch: 0\nSUCCESS/);
      t.is(status, 0);
    },
  );
}

test.serial("each length from vpcd is acknowledged at once, so no APDU waits on a delayed ACK", async (t) => {
  const rig = await rigWith(t);
  const delayedAcks = async () => {
    const [nsenter, ...words] = [...rig.inside, "nstat", "-asz", "TcpExtDelayedACKs"];
    return Number(/ACKs +(\d+)/.exec((await run(nsenter, words)).stdout)[1]);
  };
  const before = await delayedAcks();
  const { stdout } = await rig.run("/usr/bin/python3", ["-c", PYSCARD, ...Array(200).fill("00a4000c023f00")]);
  t.is(stdout.match(/9000/g).length, 200);
  // The stall costs one for each APDU. A busy machine may cause a few.
  t.true((await delayedAcks()) - before < 100);
});
