import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { SELECT, SUBSCRIBER, terminalFor } from "#test/support/card.js";
import { run, scratch } from "#test/support/process.js";
import { SET_A, SET_B, suciCard } from "#test/support/suci.js";
import { Uicc } from "simstrap";
import { withSuci } from "#test/index/uicc.js";

/** A pcap file's header, with the first of the link types that are left to the user. */
const PCAP_HEADER = "a1b2c3d4000200040000000000000000" + "0000ffff00000093";
const AS_NAS = 'uat:user_dlts:"User 0 (DLT=147)","nas-5gs","0","","0",""';
const SUCI_FIELDS = [
  "routing_indicator",
  "scheme_id",
  "pki",
  "msin",
  "scheme_output.ecc_public_key",
  "scheme_output.ciphertext",
  "scheme_output.mac_tag",
];

const lengthOf = (digits, bytes) => (digits.length / 2).toString(16).padStart(bytes * 2, "0");

/** The card's answer to GET IDENTITY, as a packet with an IDENTITY RESPONSE of TS 24.501. */
function packetFrom(uicc) {
  const { send } = terminalFor(uicc);
  send(SELECT.usim);
  const identity = send("8078000100").slice(4, -4);
  const message = `7e005c${lengthOf(identity, 2)}${identity}`;
  return "00".repeat(8) + lengthOf(message, 4).repeat(2) + message;
}

test("tshark splits the card's SUCI into its fields, for each scheme", async (t) => {
  const clear = withSuci(new Uicc({ ...SUBSCRIBER, imsi: "234150999999999" }), { computedBy: "card" });
  const packets = [suciCard(SET_A, "card"), suciCard(SET_B, "card"), clear].map(packetFrom);
  const file = join(scratch(), "suci.pcap");
  writeFileSync(file, PCAP_HEADER + packets.join(""), "hex");
  const fields = [
    "e212.mcc",
    "e212.mnc",
    ...SUCI_FIELDS.map((name) => `nas_5gs.mm.suci.${name}`),
    "_ws.expert",
  ];
  const { stdout, stderr } = await run("tshark", [
    "-n",
    "-r",
    file,
    "-o",
    AS_NAS,
    "-T",
    "fields",
    ...fields.flatMap((field) => ["-e", field]),
  ]);
  const concealed = (scheme, set) => [
    "274",
    "12",
    "678",
    scheme,
    "27",
    "",
    set.ephemeralPublicKey,
    set.ciphertext,
    `0x${set.mac}`,
    "",
  ];
  t.deepEqual(
    stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => line.split("\t")),
    [
      concealed("1", SET_A),
      concealed("2", SET_B),
      ["234", "15", "0", "0", "0", "0999999999", "", "", "", ""],
    ],
    stderr,
  );
});
