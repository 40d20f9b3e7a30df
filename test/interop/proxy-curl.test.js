import test from "ava";
import { IMPI } from "#test/support/lab.js";
import { run } from "#test/support/process.js";
import { applicationServer, proxyLab } from "#test/support/proxy.js";

async function curl(lab, path, args, input) {
  const { btid, key } = await lab.me.nafKey("proxy.lab.localhost", Buffer.from("0100011301", "hex"));
  const login = ["--digest", "-u", `${btid}:${Buffer.from(key).toString("base64")}`];
  const tls = ["--cacert", lab.ca, "--tls13-ciphers", "TLS_AES_128_GCM_SHA256"];
  return (await run("curl", ["-sS", ...login, ...tls, ...args, lab.proxy + path], { input })).stdout;
}

test("curl --digest gets through the proxy over HTTPS, and the server sees exactly this", async (t) => {
  const lab = await proxyLab(t);
  const { host } = new URL(lab.proxy);
  const seen = await curl(lab, "", [
    "-A",
    "curl 3gpp-gba",
    "-H",
    'X-3GPP-Asserted-Identity: "sip:boss@example.net"',
  ]);
  t.deepEqual(JSON.parse(seen), {
    host,
    "user-agent": "curl 3gpp-gba",
    accept: "*/*",
    via: "1.1 simstrap",
    "x-forwarded-host": host,
    "x-forwarded-proto": "https",
    "x-forwarded-for": "127.0.0.1",
    "x-3gpp-asserted-identity": `"sip:${IMPI}"`,
    connection: "keep-alive",
  });
});

test("curl uploads through the proxy, with Expect and an XCAP node selector", async (t) => {
  const { url, seen } = await applicationServer(t, async (request, response) => {
    response.end(String(Buffer.concat(await request.toArray()).length));
  });
  const lab = await proxyLab(t, { xcap: { url } });
  const path = `simservs.ngn.etsi.org/users/sip:${IMPI}/simservs.xml/~~/simservs/rule%5b@id=%22a%22%5d`;
  t.is(await curl(lab, path, ["-X", "PUT", "--data-binary", "@-"], Buffer.alloc(3_000_000, "x")), "3000000");
  t.deepEqual(
    seen.map((request) => request.url),
    [`/${path}`],
  );
});
