import test from "ava";
import { labProcess } from "#test/support/lab.js";
import { run, simstrap } from "#test/support/process.js";

const WAYS = {
  "plain HTTP": ["naf", "0100000002", []],
  "TLS 1.2": ["nafTls", "010001c02b", ["--tls-max", "1.2", "--ciphers", "ECDHE-ECDSA-AES128-GCM-SHA256"]],
  "TLS 1.3": ["nafTls", "0100011302", ["--tls13-ciphers", "TLS_AES_256_GCM_SHA384"]],
};

for (const [name, [naf, ua, flags]] of Object.entries(WAYS)) {
  test.serial(
    `curl --digest gets into the NAF over ${name} with the key that simstrap key printed`,
    async (t) => {
      const lab = await labProcess(t);
      const curl = async (identifier) => {
        const { json } = await simstrap(["key", "--naf", "naf.lab.localhost", "--ua", identifier, "--json"], {
          env: lab.env,
        });
        const user = `${json.btid}:${Buffer.from(json.key, "hex").toString("base64")}`;
        return run("curl", [
          "-sf",
          "--digest",
          "-u",
          user,
          "--cacert",
          lab.ca,
          ...flags,
          `${lab[naf]}whoami`,
        ]);
      };
      t.is(JSON.parse((await curl(ua)).stdout).impi, "001010000000001@ims.mnc001.mcc001.3gppnetwork.org");
      t.is((await curl("0100000000")).status, 22);
    },
  );
}
