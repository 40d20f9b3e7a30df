import test from "ava";
import { keyCenterSuite } from "#test/index/conformance/key-center.js";
import { reportDocument } from "#test/index/conformance/reports.js";
import { runSuite } from "#test/index/conformance.js";
import { element, keyCenterLab } from "#test/support/key-center.js";
import { cardFor } from "#test/support/lab.js";
import { bytes } from "#test/support/vectors.js";
import {
  FRONT_CA,
  FRONT_TERMINAL,
  KEY_CENTER_FAULTS,
  front,
  inBody,
  withType,
  provedItself,
} from "./key-center-faults.js";
import { testFaults, unpassed } from "./support.js";

const stops = [];
const lab = await keyCenterLab({ teardown: (stop) => stops.push(stop) }, { blockedTerminals: ["01"] });
test.after.always(() => Promise.all(stops.map((stop) => stop())));

function run(terminal, options, me = {}) {
  const { bsf, caPem, keyCenter, certificate, psk } = lab;
  const target = {
    link: cardFor(),
    me: { bsf, ca: caPem + FRONT_CA, timeoutMs: 60_000, ...me },
    terminal: { keyCenter, certificate, psk, ...terminal },
    forbiddenTerminalId: bytes("01"),
  };
  return runSuite(keyCenterSuite, target, options);
}

async function runBehind(t, fault, options) {
  return run(
    { keyCenter: await front(t, lab, fault), certificate: FRONT_TERMINAL },
    options,
    fault?.timeoutMs && { timeoutMs: fault.timeoutMs },
  );
}

testFaults(keyCenterSuite, KEY_CENTER_FAULTS, runBehind);

test.serial("the lab's Key Center passes every case", async (t) => {
  t.deepEqual(unpassed(await run()), []);
});

test.serial("with only a PSK, only the case of the certificate is skipped", async (t) => {
  t.deepEqual(unpassed(await run({ certificate: undefined })), [
    "skip terminal.certificate: it needs `cert` and `key`",
  ]);
});

test.serial("lawful variety is no failure", async (t) => {
  for (const fault of [
    { answer: withType("application/keyest-UICCkeyresponse+xml; charset=utf-8") },
    { answer: inBody(/(?<=<KEYLIFETIME>)\d+/, "2099-01-01T00:00:00Z") },
    {
      answer: inBody(/(?<=<(KSLOCAL|COUNTERLIMIT)>)\w+/g, (digits) =>
        Buffer.from(digits, "hex").toString("base64"),
      ),
    },
    // It hangs up on a stranger, in place of a 403.
    { trusts: (socket) => provedItself(socket) || void socket.destroy() },
  ]) {
    t.deepEqual(
      unpassed(await runBehind(t, fault)).filter((line) => !line.startsWith("skip")),
      [],
    );
  }
});

test.serial("a terminal that is not trusted fails one case, and passes none", async (t) => {
  const { results } = await runBehind(t, { trusts: () => false });
  t.deepEqual(
    results.map(({ verdict }) => verdict).filter((verdict) => verdict !== "skip"),
    ["fail"],
  );
});

test.serial(
  "a Key Center that is away, out of service or not the one it claims to be ends the run",
  async (t) => {
    await t.throwsAsync(runBehind(t, { answer: () => ({ status: 503 }) }), {
      code: "key-center-unavailable",
    });
    await t.throwsAsync(run({ keyCenter: await front(t, lab) }, {}, { ca: lab.caPem }), {
      code: "bad-certificate",
    });
    const stopped = [];
    const keyCenter = await front({ teardown: (stop) => stopped.push(stop) }, lab);
    await stopped[0]();
    await t.throwsAsync(run({ keyCenter }), { code: "unreachable" });
  },
);

test.serial("a failure's exchange shows Ks_local only on request", async (t) => {
  for (const showSecrets of [false, true]) {
    let key;
    const answer = (message) => (
      (key = element(message.body, "KSLOCAL")),
      { ...message, type: "text/plain" }
    );
    const report = await runBehind(t, { answer }, { only: ["response.type"], showSecrets });
    t.is(JSON.stringify(reportDocument(report)).includes(key), showSecrets);
  }
});
