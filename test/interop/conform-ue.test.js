import test from "ava";
import { fileURLToPath } from "node:url";
import { simstrap } from "#test/support/process.js";

const CLIENT = fileURLToPath(new URL("support/shell-ue.sh", import.meta.url));

test("a client made of curl, openssl and osmo-auc-gen is faulted for what it leaves out, and no more", async (t) => {
  t.timeout(600_000);
  const args = ["conform", "ue", "--json", "--timeout", "120", "--exec", 'bash "$CLIENT" {bsf} {url}'];
  const { status, json, stdout } = await simstrap(args, { env: { CLIENT }, timeout: 600_000 });
  t.is(status, 1, stdout);
  t.deepEqual(
    json.results.filter(({ verdict }) => verdict !== "pass").map(({ verdict, id }) => `${verdict} ${id}`),
    [
      "fail ub.resync",
      "fail ua.wrong-realm",
      "fail ua.other-key",
      "warn ua.forged-rspauth",
      "fail ua.renegotiation",
      "skip tmpi.used",
      "skip tmpi.forgotten",
    ],
  );
});
