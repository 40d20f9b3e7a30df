// The channel bindings and the token of web GBA, as OpenSSL computes them.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { serverEndPoint } from "#test/index/wire/tls.js";
import { loginForm } from "#test/support/browse.js";
import { IMPI, testLab } from "#test/support/lab.js";
import { run, scratch } from "#test/support/process.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

async function fingerprint(pem, hash) {
  const { stdout } = await run("openssl", ["x509", "-noout", "-fingerprint", `-${hash}`], { input: pem });
  return stdout.split("=")[1].trim().replaceAll(":", "").toLowerCase();
}

async function selfSigned(options) {
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => join(scratch(), name));
  await run("openssl", [
    "req",
    "-x509",
    "-nodes",
    "-subj",
    "/CN=web.lab.localhost",
    "-out",
    cert,
    "-keyout",
    key,
    ...options.split(" "),
  ]);
  return { cert, key, pem: readFileSync(cert, "utf8") };
}

const EC = "-newkey ec -pkeyopt ec_paramgen_curve:P-256";

test("tls-server-end-point takes its hash from the certificate's signature, as RFC 5929 4.1 says", async (t) => {
  const cases = [
    ["-newkey rsa:1024 -md5", "sha256"],
    ["-newkey rsa:1024 -sha1", "sha256"],
    ["-newkey rsa:1024 -sha224", "sha224"],
    ["-newkey rsa:1024 -sha512", "sha512"],
    ["-newkey rsa:1024 -sha384 -sigopt rsa_padding_mode:pss", "sha384"],
    [`${EC} -sha224`, "sha224"],
    [`${EC} -sha256`, "sha256"],
    [`${EC} -sha384`, "sha384"],
  ];
  for (const [options, hash] of cases) {
    const { pem } = await selfSigned(options);
    t.is(hex(serverEndPoint(pem)), await fingerprint(pem, hash), options);
  }
  const { pem } = await selfSigned("-newkey ed25519");
  t.throws(() => serverEndPoint(pem), { code: "no-channel-binding" });
});

for (const [version, options, suite] of [
  ["1.2", ["-tls1_2", "-cipher", "ECDHE-ECDSA-AES128-GCM-SHA256"], "c02b"],
  ["1.3", ["-ciphersuites", "TLS_CHACHA20_POLY1305_SHA256"], "1303"],
]) {
  test(`a token that OpenSSL derives from its own TLS ${version} connection logs in`, async (t) => {
    const { cert, key, pem } = await selfSigned(`${EC} -sha384`);
    const lab = await testLab(t, { only: ["bsf", "web"], config: { web: { certificate: { cert, key } } } });
    const { hostname, host, port } = new URL(lab.web);
    const nafKey = await lab.handset().nafKey(hostname, Buffer.from(`010002${suite}`, "hex"));
    const exporter = ["-keymatexport", "TLS_MK_Extr", "-keymatexportlen", "48"];
    const client = spawn("openssl", [
      "s_client",
      "-connect",
      `127.0.0.1:${port}`,
      "-servername",
      hostname,
      ...exporter,
      ...options,
    ]);
    t.teardown(() => client.kill());
    let output = "";
    const printed = (pattern) =>
      new Promise((resolve, reject) => {
        client.stdout.on(
          "data",
          (chunk) => pattern.test((output += chunk)) && resolve(pattern.exec(output)[1]),
        );
        client.on("error", reject).on("close", () => reject(new Error(output)));
      });

    const s = `01${await printed(/Keying material: ([0-9A-F]{96})/)}0030${await fingerprint(pem, "sha384")}0030`;
    const mac = await run(
      "openssl",
      ["mac", "-digest", "SHA256", "-macopt", `hexkey:${hex(nafKey.key)}`, "HMAC"],
      { input: Buffer.from(s, "hex") },
    );
    const form = loginForm({
      btid: nafKey.btid,
      token: Buffer.from(mac.stdout.trim(), "hex").toString("base64"),
    });
    client.stdin.write(
      `POST /login HTTP/1.1\r\nHost: ${host}\r\nContent-Length: ${form.length}\r\n\r\n${form}`,
    );
    t.is(JSON.parse(await printed(/\r\n\r\n(\{.*\})\n/)).impi, IMPI);
  });
}
