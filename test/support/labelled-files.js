import { A, B } from "#test/support/subscriber-files.js";

const both = (write, between = "\n") => [write(A, 4096, 1), write(B, 0, 2)].join(between);
const inHex = (sqn) => sqn.toString(16).padStart(12, "0");
const base64 = (key) => Buffer.from(key, "hex").toString("base64");
const ruled = (bar, rule) => `${rule}
${bar} auc_id ${bar} ki ${bar} opc ${bar} sqn ${bar} iccid ${bar} imsi ${bar}
${rule}
${both(({ imsi, k, opc }, sqn, id) => ["", id, k, opc, sqn, "NULL", imsi, ""].join(` ${bar} `).trim())}
${rule}
`;

/** The same two subscribers, as [format, text]. The first one's SQN is 4096. */
export const LABELLED = {
  "free5GC's web console": [
    "free5gc",
    `[${both(
      ({ imsi, k, opc }, sqn) =>
        JSON.stringify(
          {
            ueId: `imsi-${imsi}`,
            AuthenticationSubscription: {
              authenticationManagementField: "8000",
              milenage: { op: { encryptionAlgorithm: 0, opValue: "" } },
              opc: { encryptionKey: 0, opcValue: opc },
              permanentKey: { permanentKeyValue: k },
              sequenceNumber: inHex(sqn),
            },
            SmPolicyData: [{ ueId: `imsi-${imsi}`, amf: "192.0.2.1" }],
          },
          null,
          2,
        ),
      ",\n",
    )}]`,
  ],
  "PyHSS's API, printed by Python": [
    "pyhss",
    `[${both(({ imsi, k, opc }, sqn, id) => `{'auc_id': ${id}, 'ki': '${k}', 'opc': '${opc}', 'sqn': ${sqn}, 'iccid': None, 'imsi': '${imsi}', 'algo': '3'}`, ", ")}]`,
  ],
  "Magma's API": [
    "labelled",
    `{${both(({ imsi, k, opc }, sqn) => `"IMSI${imsi}": {"id": "IMSI${imsi}", "lte": {"auth_algo": "MILENAGE", "auth_key": "${base64(k)}", "auth_opc": "${base64(opc)}", "sqn": ${sqn}}}`, ",\n")}}`,
  ],
  "a script for the MongoDB shell": [
    "open5gs",
    both(
      ({ imsi, k, op }, sqn) =>
        `db.subscribers.updateOne({imsi: '${imsi}'}, {$set: {\n  imsi: '${imsi}', // it's ours\n  security: {k: '${k}', op: '${op}', opc: null, sqn: NumberLong("${sqn}")}}});`,
    ),
  ],
  "Amarisoft's ue_db": [
    "amarisoft",
    `/* The lab's cards */\n{ plmn: "00101",\nue_db: [${both(({ imsi, k, opc }, sqn) => `{\n  sim_algo: "milenage",\n  imsi: "${imsi}",\n  amf: 0x9001,\n  sqn: "${inHex(sqn)}",\n  K: "${k}",\n  opc: "${opc}",\n}`, ", ")}],\n}`,
  ],
  libconfig: [
    "labelled",
    both(
      ({ imsi, k, opc }, sqn, id) =>
        `uicc${id} :\n{\n  imsi = "${imsi}";\n  key = "${k}"; # K\n  opc= "${opc}";\n  sqn = ${sqn}L;\n  nssai = ({ sst = 1; });\n};`,
    ),
  ],
  INI: [
    "labelled",
    both(
      ({ imsi, k, op }, sqn, id) =>
        `[ue${id}]\nki = ${k}\nopc =\nop = ${op}\nimsi = ${imsi}\nsqn = ${inHex(sqn)}`,
    ),
  ],
  "a list in YAML": [
    "yaml",
    `amf:\n  port: 38412\nbase: &base\n  amf: "8000"\n  sqn: "000000000000"\nues:\n${both(({ imsi, k, opc }, sqn) => `  - <<: *base\n    imsi: "${imsi}"\n    sqn: "${inHex(sqn)}"\n    sim:\n      key: ${k}\n      opc: ${opc}`)}`,
  ],
  "environment variables": [
    "labelled",
    both(
      ({ imsi, k, op }, sqn, id) =>
        `export UE${id}_KI=${k}\nUE${id}_IMSI=${imsi}\nUE${id}_OP=${op}\nUE${id}_SQN=${inHex(sqn)}`,
    ),
  ],
  "lines from a mail": [
    "yaml",
    both(({ imsi, k, opc }, sqn) => `IMSI: ${imsi}\nKi: ${k}\nOPc: ${opc}\nSQN: ${inHex(sqn)}\n`),
  ],
  "a dump of OAI's UDR": [
    "5g-udr",
    `INSERT INTO \`AuthenticationSubscription\` (\`ueid\`, \`encPermanentKey\`, \`sequenceNumber\`, \`algorithmId\`, \`encOpcKey\`, \`encTopcKey\`) VALUES
${both(({ imsi, k, opc }, sqn) => `('${imsi}', '${k}', '{\\"sqn\\": \\"${inHex(sqn)}\\", \\"lastIndexes\\": {\\"ausf\\": 0}}', 'milenage', '${opc}', NULL)`, ",\n")};
INSERT INTO \`SessionManagementSubscriptionData\` (\`ueid\`, \`singleNssai\`) VALUES ('${A.imsi}', '{\\"sst\\": 1}');`,
  ],
  "a dump of OAI's HSS": [
    "oai-hss",
    `-- MySQL dump
CREATE TABLE \`users\` (
  \`imsi\` varchar(15) NOT NULL COMMENT 'The user''s key, (main)',
  \`ue_ambr_ul\` bigint(20),
  \`key\` varbinary(16) NOT NULL DEFAULT '0',
  \`sqn\` bigint(20) unsigned zerofill,
  \`OPc\` varbinary(16),
  PRIMARY KEY (\`imsi\`),
  KEY \`by_rate\` (\`ue_ambr_ul\`)
);
INSERT INTO \`users\` VALUES ${both(({ imsi, k, opc }, sqn) => `('${imsi}',5,0x${k},${String(sqn).padStart(20, "0")},UNHEX('${opc}'))`, ",")};`,
  ],
  "a dump of osmo-hlr": [
    "osmo-hlr",
    `PRAGMA foreign_keys=OFF;
CREATE TABLE auc_3g (subscriber_id INTEGER PRIMARY KEY, -- it's a link
  algo_id_3g INTEGER, k VARCHAR(32), op VARCHAR(32), opc VARCHAR(32), sqn INTEGER);
${both(({ k, op }, sqn, id) => `INSERT INTO auc_3g VALUES(${id},5,'${k}','${op}',NULL,${sqn});`)}
CREATE TABLE auc_2g (subscriber_id INTEGER, algo_id_2g INTEGER, ki VARCHAR(32));
INSERT INTO auc_2g VALUES(1,1,'${B.k}');
CREATE TABLE subscriber (id INTEGER PRIMARY KEY, imsi VARCHAR(15));
${both(({ imsi }, _, id) => `INSERT INTO subscriber VALUES(${id},'${imsi}');`)}`,
  ],
  "a dump of PostgreSQL": [
    "pyhss",
    `COPY public.auc (auc_id, ki, opc, sqn, imsi) FROM stdin;
${both(({ k, opc }, sqn, id) => [id, k, opc, sqn, "\\N"].join("\t"))}
\\.
COPY public.subscriber (subscriber_id, imsi, auc_id) FROM stdin;
${both(({ imsi }, _, id) => [3 - id, imsi, id].join("\t"))}
\\.
`,
  ],
  "MySQL's table": [
    "pyhss",
    `mysql> select * from auc;\n${ruled("|", "+---+---+")}2 rows in set (0.00 sec)\n`,
  ],
  "a table in a box": ["pyhss", ruled("│", "├───┼───┤")],
  "psql's table": [
    "table",
    ` iccid | imsi | k | opc | sqn_dec | note\n---+---+---+---+---+---\n${both(({ imsi, k, opc }, sqn) => `  | ${imsi} | ${k} | ${opc} | ${sqn} |`)}\n(2 rows)`,
  ],
  "SQLite's columns": [
    "table",
    `${"imsi".padEnd(17)}${"k".padEnd(34)}op  ${"opc".padEnd(34)}sqn_dec\n${[15, 32, 2, 32, 7].map((width) => "-".repeat(width)).join("  ")}
${both(({ imsi, k, opc }, sqn) => `${imsi}  ${k}      ${opc}  ${sqn}`)}`,
  ],
  "MySQL's rows, one value to a line": [
    "pyhss",
    both(
      ({ imsi, k, opc }, sqn, id) =>
        `******* ${id}. row *******\nauc_id: ${id}\n    ki: ${k}\n   opc: ${opc}\n   sqn: ${sqn}\n  imsi: ${imsi}`,
    ),
  ],
  "mongoexport's CSV": [
    "csv",
    `imsi,security.k,security.op,security.amf,security.sqn\n${both(({ imsi, k, op }, sqn) => `${imsi},${k},${op},8000,${sqn}`)}`,
  ],
  "PyHSS's CSV": [
    "csv",
    `auc_id,ki,opc,sqn,imsi,algo\n${both(({ imsi, k, opc }, sqn, id) => `${id},${k},${opc},${sqn},${imsi},3`)}`,
  ],
  "a table with spaces and many other columns": [
    "csv",
    `A1 A2 A3 A4 A5 IMSI KI OPC SQN_HEX\n${both(({ imsi, k, opc }, sqn) => `1 2 3 4 5 ${imsi} ${k} ${opc} ${sqn.toString(16)}`)}`,
  ],
  "old srsLTE's table": [
    "srsran-user-db",
    both(({ imsi, k, op }, sqn) => `ue,${imsi},${k},op,${op},8000,${inHex(sqn)},7`),
  ],
};
