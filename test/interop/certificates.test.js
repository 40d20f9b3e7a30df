import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import test from "ava";
import { IMPI } from "#test/support/lab.js";
import { commandUser } from "#test/support/pki.js";
import { BIN, run, scratch } from "#test/support/process.js";

/** Runs a line of words in `cwd`, and gives what it printed. */
async function succeeds(cwd, line, ...more) {
  const [program, ...args] = line.split(" ");
  const { status, stdout, stderr } = await run(program, [...args, ...more], { cwd });
  if (status !== 0) throw new Error(`${line}: ${stderr}`);
  return stdout;
}

const P256 = "ec -pkeyopt ec_paramgen_curve:P-256";

test("a request by openssl req is certified, openssl verifies the chain, and curl gets into the certificate NAF", async (t) => {
  const { lab, cwd, cert } = await commandUser(t);
  t.is((await cert("ca", "--yes")).status, 0);
  for (const [key, form, response] of [
    [P256, "PEM", "chain"],
    ["rsa:2048", "DER", "single"],
    ["ec -pkeyopt ec_paramgen_curve:P-384", "PEM", "pointer"],
  ]) {
    const names = `-subj /C=FI/CN=${IMPI} -addext subjectAltName=URI:sip:${IMPI}`;
    await succeeds(
      cwd,
      `openssl req -new -newkey ${key} -nodes -keyout my.key ${names} -outform ${form} -out my.csr`,
    );
    const { json } = await cert("enrol", "--request", "my.csr", "--response", response, "--force");
    const verify = "openssl verify -x509_strict -CAfile operator-ca.pem -purpose";
    t.is(await succeeds(cwd, `${verify} sslclient subscriber.pem`), "subscriber.pem: OK\n");
    await t.throwsAsync(succeeds(cwd, `${verify} sslserver subscriber.pem`), { message: /purpose/ });
    const curl = "curl -sSf --cacert operator-ca.pem --cert subscriber.pem --key my.key";
    t.like(JSON.parse(await succeeds(cwd, `${curl} ${lab.nafCert}whoami`)), {
      subject: `CN=${IMPI}`,
      serialNumber: json.serialNumber,
    });
  }
});

test("OpenSSL's requests for small curves, and for a CA, are refused", async (t) => {
  const { cwd, cert } = await commandUser(t);
  for (const [options, message] of [
    ["ec -pkeyopt ec_paramgen_curve:P-224", /403.*secp224r1/],
    ["ed25519", /403.*ed25519/],
    [`${P256} -pkeyopt ec_param_enc:explicit`, /40[03]/],
    [`${P256} -addext basicConstraints=CA:TRUE`, /403.*CA certificate/],
    [`${P256} -addext subjectAltName=DNS:naf.lab.localhost`, /403.*type dns/],
  ]) {
    await succeeds(
      cwd,
      `openssl req -new -newkey ${options} -nodes -keyout my.key -subj /CN=${IMPI} -out my.csr`,
    );
    t.regex((await cert("enrol", "--request", "my.csr")).json.error.message, message);
  }
});

test("nginx takes the files of an enrolment under an operator's intermediate CA, as a client and as a verifier", async (t) => {
  const dir = scratch();
  const ca = "-nodes -days 2 -addext basicConstraints=critical,CA:TRUE -addext keyUsage=critical,keyCertSign";
  await succeeds(
    dir,
    `openssl req -x509 -newkey ${P256} ${ca} -subj /O=Example/CN=Root -keyout root.key -out root.pem`,
  );
  await succeeds(
    dir,
    `openssl req -x509 -newkey rsa:2048 ${ca} -subj /CN=Issuing -CA root.pem -CAkey root.key -keyout ca.key -out ca.pem`,
  );
  await succeeds(dir, "openssl rsa -in ca.key -traditional -out ca.key");
  writeFileSync(join(dir, "chain.pem"), await succeeds(dir, "cat ca.pem root.pem"));

  const { cwd, cert } = await commandUser(t, {
    pkiPortal: { ca: { cert: join(dir, "chain.pem"), key: join(dir, "ca.key") } },
  });
  await cert("enrol");
  await cert("ca", "--issuer", "/O=Example/CN=Root", "--yes");
  await succeeds(
    cwd,
    `openssl req -x509 -newkey ${P256} -nodes -subj /CN=localhost -keyout server.key -out server.pem`,
  );
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path tmp;`,
  );
  writeFileSync(
    join(cwd, "nginx.conf"),
    `daemon off; master_process off; pid nginx.pid; events {}
    http {
      access_log off; ${temporary.join(" ")}
      server {
        listen unix:${cwd}/tls ssl; ssl_certificate server.pem; ssl_certificate_key server.key;
        ssl_client_certificate operator-ca.pem; ssl_verify_client on; ssl_verify_depth 2;
        location / { return 200 "$ssl_client_verify $ssl_client_s_dn"; }
      }
      server {
        listen unix:${cwd}/plain;
        proxy_ssl_certificate subscriber.pem; proxy_ssl_certificate_key subscriber-key.pem;
        location / { proxy_pass https://unix:${cwd}/tls; }
      }
    }`,
  );
  const nginx = spawn("nginx", ["-p", cwd, "-c", "nginx.conf", "-e", "stderr"], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  t.teardown(() => nginx.kill());
  await once(nginx, "spawn");
  while (nginx.exitCode === null && !existsSync(join(cwd, "nginx.pid"))) await setTimeout(50);

  const direct = "curl -sS --unix-socket tls --cacert server.pem https://localhost/";
  t.is(
    await succeeds(cwd, `${direct} --cert subscriber.pem --key subscriber-key.pem`),
    `SUCCESS CN=sip:${IMPI}`,
  );
  t.is(await succeeds(cwd, "curl -sS --unix-socket plain http://localhost/"), `SUCCESS CN=sip:${IMPI}`);
  t.regex(await succeeds(cwd, direct), /No required SSL certificate/);
});

test("curl's own Digest gets the CA certificate", async (t) => {
  const { lab, cwd, run } = await commandUser(t);
  const { btid, password } = (await run("key", "--naf", "pki.lab.localhost", "--ua", "0100000000", "--json"))
    .json;
  t.is(
    await succeeds(cwd, `curl -sSf --digest -u ${btid}:${password} ${lab.pkiPortal}getcertificate?in=MAA=`),
    lab.caPem,
  );
});

test("at a terminal, cert ca saves the CA on a yes and on nothing else", async (t) => {
  const { cwd, env } = await commandUser(t);
  for (const [input, expected] of [
    ["\n", 1],
    ["y\n", 0],
  ]) {
    const options = { cwd, input, env: { ...env, NODE: process.execPath, BIN } };
    const { status, stdout } = await run("script", ["-qec", '"$NODE" "$BIN" cert ca', "/dev/null"], options);
    t.regex(stdout, /SHA-256 +[0-9A-F:]{95}\s+Trust it\?/);
    t.deepEqual([status, existsSync(join(cwd, "operator-ca.pem"))], [expected, expected === 0]);
  }
});
