import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "#test/support/process.js";
import { hex } from "#test/support/vectors.js";

// TS 35.207, test sets 1 and 2.
export const A = {
  imsi: "001019876543210",
  k: "465b5ce8b199b49faa5f0a2ee238a6bc",
  op: "cdc202d5123e20f62b6d676ac72cb318",
  opc: "cd63cb71954a9f4e48a5994e37a02baf",
};
export const B = {
  imsi: "310410123456789",
  k: "0396eb317b6d1c36f19c1c84cd6ffd16",
  op: "ff53bade17df5d4e793073ce9d7579fa",
  opc: "53c15671c60a4b731c55b4a441c0bde2",
};
export const ICCID = "8949000000000001236";

export const keysOf = ({ imsi, credentials }) => [imsi, hex(credentials.k), hex(credentials.opc ?? [])];
export const expected = (...subscribers) => subscribers.map(({ imsi, k, opc }) => [imsi, k, opc]);

/** The same two subscribers in every format. SQN, where a format has it, is 4096 for the first. */
export const FILES = {
  csv: `imsi,k,op,opc,sqn\n${A.imsi},${A.k},,${A.opc},000000001000\n${B.imsi},${B.k},${B.op},,\n`,
  "pysim-prog": `Magic,${ICCID},001,01,${A.imsi},ffff,${A.k},${A.opc}\nMagic,,310,410,${B.imsi},,${B.k},${B.opc}\n`,
  "srsran-user-db": `# Kept as "Name,Auth,IMSI,Key,OP_Type,OP/OPc,AMF,SQN,QCI,IP_alloc"
a,mil,${A.imsi},${A.k},opc,${A.opc},8000,000000001000,7,dynamic
b,mil,${B.imsi},${B.k},op,${B.op},9001,000000000000,7,172.16.0.2
`,
  "srsran-ue": `[rat.eutra]\nk = 3\n[usim]\nalgo = milenage\n#opc = ${B.opc}\nop = ${A.op} # ours\nk = ${A.k}\nimsi = ${A.imsi}\n`,
  ueransim: `supi: imsi-${A.imsi}\nmnc: 01\nkey: '${A.k}'\nop: '${A.opc}'\nopType: 'OPC'\nsessions:\n  - key: 1
---\nsupi: 'imsi-${B.imsi}'\nmnc: '410'\nkey: ${B.k}\nop: ${B.op}\nopType: OP\n`,
  open5gs: `{"imsi":"${A.imsi}","msisdn":[],"security":{"k":"${A.k}","op":null,"opc":"${A.opc}","sqn":{"$numberLong":"4096"}}}
{"imsi":"${B.imsi}","security":{"k":"${B.k}","op":"${B.op}","opc":null}}
`,
  "osmo-hlr": `enable
subscriber imsi ${A.imsi} create
subscriber imsi ${A.imsi} update aud3g milenage k ${A.k} opc ${A.opc} ind-bitlen 5
OsmoHLR# subscriber imsi ${B.imsi} update msisdn 555
OsmoHLR# subscriber msisdn 555 update aud3g milenage k ${B.k} op ${B.op}
`,
  hostap: `# IMSI Ki OPc AMF SQN\n${A.imsi} ${A.k} ${A.opc} 8000 000000001000\n${B.imsi} ${B.k} ${B.opc} 61df 000000000000 4\n`,
  "vendor-out": `*HEADER DESCRIPTION\n*****\nQuantity : 2\n*INPUT VARIABLES\nvar_In_List:\nIMSI: ${A.imsi}\n*OUTPUT VARIABLES\n*****
var_out: IMSI/KI/OPC\n${A.imsi} ${A.k} ${A.opc}\n${B.imsi}   ${B.k} ${B.opc}\n`,
};

export function saved(text) {
  const path = join(scratch(), "subscribers");
  writeFileSync(path, text);
  return path;
}

/** A pySim dump of the first subscriber's card. A file whose body is undefined could not be read. */
export function fsdump(changes = {}) {
  const bodies = {
    "MF/EF.DIR": ["610e4f0ca0000000871002ff49ff0589ffff", "610e4f0ca0000000871004ff49ff0589ffff"],
    "MF/EF.ICCID": "989400000000001032f6",
    "MF/DF.GSM/EF.IMSI": "080910100000000099",
    "MF/ADF.USIM/EF.IMSI": "080910108967452301",
    "MF/ADF.USIM/EF.AD": "80000103",
    "MF/ADF.USIM/EF.UST": "9e6b",
    "MF/ADF.USIM/EF.GBABP": undefined,
    "MF/ADF.ISIM/EF.IMPI": "8003614062ffffff",
    "MF/ADF.ISIM/EF.IST": "01",
    "MF/ADF.USIM/EF.ARR": ["8001019000800102a406830101950108", "800103a40683010a950108ffffffffff"],
    "MF/ADF.USIM/EF.LI": "6465",
    "MF/ADF.USIM/EF.Secret": "0102",
    ...changes,
  };
  const fcps = {
    "MF/ADF.USIM/EF.LI": "62148202412183026f058b036f060180020002880110",
    "MF/ADF.USIM/EF.Secret": "6213820241218302af018b036f0602800200028800",
  };
  const files = Object.entries(bodies).map(([path, body]) => [
    path,
    {
      path: path.split("/"),
      fcp_raw: fcps[path],
      ...(body === undefined ? { error: { sw_actual: "6982" } } : { body }),
    },
  ]);
  return JSON.stringify({ name: "UICC", iccid: ICCID, aids: {}, files: Object.fromEntries(files) }, null, 4);
}
