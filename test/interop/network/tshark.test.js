import { once } from "node:events";
import { writeFileSync } from "node:fs";
import net from "node:net";
import { join } from "node:path";
import test from "ava";
import { connectZn } from "#test/index/network/peers.js";
import { IMPI, K, OPC, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { ask } from "#test/support/peers.js";
import { run, scratch } from "#test/support/process.js";
import { hex } from "#test/support/vectors.js";

/** Passes one connection on to `address`. `decode` gives, for each message, the values that tshark prints for `fields`. */
async function tap(t, address) {
  let dump = "";
  const server = net.createServer((client) => {
    const upstream = net.connect(new URL(address).port, "127.0.0.1");
    for (const [from, to, direction] of [
      [client, upstream, "I"],
      [upstream, client, "O"],
    ]) {
      from.on("data", (chunk) => (dump += `${direction}\n000000 ${hex(chunk).replace(/../g, "$& ")}\n`));
      from.on("error", () => to.destroy()).pipe(to);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => void server.close());
  const decode = async (fields) => {
    const [text, pcap] = ["dump.txt", "dump.pcapng"].map((name) => join(scratch(), name));
    writeFileSync(text, dump);
    await run("text2pcap", ["-D", "-T", "40000,3868", text, pcap]);
    const names = [
      "_ws.malformed",
      "_ws.expert.message",
      ...["cmd.code", "flags", ...fields].map((name) => `diameter.${name}`),
    ];
    const { stdout } = await run("tshark", [
      "-r",
      pcap,
      "-T",
      "fields",
      ...names.flatMap((name) => ["-e", name]),
    ]);
    const rows = stdout
      .split("\n")
      .filter(Boolean)
      .map((line) => line.split("\t"));
    t.deepEqual(rows.flatMap((row) => row.slice(0, 2)).filter(Boolean), []);
    return rows.map(([, , command, flags, ...values]) => ({
      header: `${command} ${flags}`,
      ...Object.fromEntries(fields.map((name, i) => [name, values[i]])),
    }));
  };
  return { address: `aaa://127.0.0.1:${server.address().port}`, decode };
}

test("tshark decodes Zh, and osmo-auc-gen agrees with the AUTS and the vector that it shows", async (t) => {
  const { address, decode } = await tap(t, (await testLab(t, { only: ["zh"] })).zh);
  const bsf = await testLab(t, { only: ["bsf"], config: { peers: { hss: address } } });
  await bsf.handset(cardFor(subscriber({ sqn: 0x100000 }))).bootstrap();
  await t.throwsAsync(bsf.handset(cardFor(subscriber({ imsi: "001019999999999" }))).bootstrap());
  await bsf.close();
  const sip = ["3GPP-SIP-Authentication-Scheme", "3GPP-SIP-Authenticate", "3GPP-SIP-Authorization"];
  const rows = await decode([
    ...sip,
    "applicationId",
    "User-Name",
    "Result-Code",
    "Experimental-Result-Code",
    "Confidentiality-Key",
    "Integrity-Key",
    "GBA-UserSecSettings",
    "Host-IP-Address.IPv4",
    "Destination-Realm",
  ]);
  t.like(rows, [
    { header: "257 0x80", "Host-IP-Address.IPv4": "127.0.0.1" },
    { header: "257 0x00", "Result-Code": "2001" },
    {
      header: "303 0xc0",
      applicationId: "16777221",
      "User-Name": IMPI,
      "Destination-Realm": "lab.localhost",
    },
    { header: "303 0x40", "Result-Code": "2001", [sip[0]]: "Digest-AKAv1-MD5" },
    { header: "303 0xc0" },
    { header: "303 0x40", "Result-Code": "2001" },
    { header: "303 0xc0" },
    { header: "303 0x40", "Result-Code": "", "Experimental-Result-Code": "5401" },
    { header: "282 0x80" },
    { header: "282 0x00", "Result-Code": "2001" },
  ]);
  const [, , , first, resync, second] = rows;
  t.regex(String(Buffer.from(first["GBA-UserSecSettings"], "hex")), /<uiccType>GBA_U<\/uiccType>/);
  const osmo = async (rand, ...more) =>
    (
      await run("osmo-auc-gen", [
        "-3",
        "-a",
        "milenage",
        "-k",
        K,
        "-o",
        OPC,
        "-r",
        rand.slice(0, 32),
        ...more,
      ])
    ).stdout;
  t.regex(await osmo(resync[sip[2]], "-A", resync[sip[2]].slice(32)), /SQN\.MS:\s+1048576/);
  const expected = await osmo(second[sip[1]]);
  for (const [name, field] of [
    ["RES", sip[2]],
    ["CK", "Confidentiality-Key"],
    ["IK", "Integrity-Key"],
  ]) {
    t.regex(expected, new RegExp(`^${name}:\\s+${second[field]}$`, "m"));
  }
});

test("tshark decodes Zn on its way from the D-Proxy to the BSF", async (t) => {
  const home = await testLab(t);
  const { address, decode } = await tap(t, home.zn);
  const proxy = await testLab(t, { only: ["dProxy"], config: { dProxy: { routes: address } } });
  const { btid, key, expires } = await home.handset().nafKey("naf.localhost");
  const zn = connectZn(proxy.dProxy, { originHost: "naf.visited.example" });
  const { ksIntNaf } = await zn.fetchKeys(ask(undefined, { btid }));
  await t.throwsAsync(zn.fetchKeys(ask()));
  await zn.close();
  const request = {
    applicationId: "16777220",
    "Origin-Host": "naf.visited.example",
    "Route-Record": "naf.visited.example",
    "Transaction-Identifier": hex(Buffer.from(btid)),
    "NAF-Hostname": `${hex(Buffer.from("naf.localhost"))}0100000002`,
    "GAA-Service-Identifier": "31",
    "GBA_U-Awareness-Indicator": "1",
  };
  const answer = {
    "Result-Code": "2001",
    "User-Name": IMPI,
    "ME-Key-Material": hex(key),
    "UICC-Key-Material": hex(ksIntNaf),
  };
  const rows = await decode([
    ...Object.keys({ ...request, ...answer }),
    "Key-ExpiryTime",
    "Experimental-Result-Code",
  ]);
  t.like(rows.slice(2), [
    { header: "310 0xc0", ...request },
    { header: "310 0x40", ...answer },
    { header: "310 0xc0" },
    { "Experimental-Result-Code": "5403" },
  ]);
  t.is(Date.parse(rows[3]["Key-ExpiryTime"].replace(/\.0+/, "")), expires.getTime());
});

test("curl gets the card's key over Nbsp, in cleartext with prior knowledge and in TLS", async (t) => {
  for (const tls of [false, true]) {
    const lab = await testLab(t, { config: { nbsp: { tls } } });
    const { btid, key } = await lab.handset().nafKey("naf.localhost");
    const curl = async (btId) => {
      const body = JSON.stringify({ btId, nafId: { nafFqdn: "naf.localhost", uaSecProtId: "0100000002" } });
      const url = `${lab.nbsp}nbsp-gba/v1/bootstrapping-info-retrieval`;
      const how = tls ? ["--cacert", lab.ca] : ["--http2-prior-knowledge"];
      const { stdout } = await run("curl", [
        "-sS",
        ...how,
        "--json",
        body,
        "-w",
        "%{http_version} %{http_code} %{content_type}",
        url,
      ]);
      const [json, summary] = stdout.split("\n");
      return { summary, ...JSON.parse(json) };
    };
    t.like(await curl(btid), {
      summary: "2 200 application/json",
      meKeyMaterial: hex(key),
      uiccKeyMaterial: undefined,
    });
    t.like(await curl("x@bsf"), { summary: "2 404 application/problem+json", status: 404 });
  }
});
