import { nafSuite } from "#test/index/conformance/naf.js";
import { runSuite } from "#test/index/conformance.js";
import { Authority } from "#test/index/network/pki.js";
import { testClock } from "#test/support/clock.js";
import { IMSI, cardFor, testLab } from "#test/support/lab.js";

export const authority = await Authority.open(await Authority.generate("another CA", Date.now), Date.now);

export const CONFIG = {
  hss: {
    profiles: { [IMSI]: { uss: [{ id: 2, uids: ["sip:a@example.net", "tel:+15550100"], flags: [1, 7] }] } },
  },
  proxy: { servers: { headers: { sendFlags: true } } },
};

export async function run(
  t,
  { wrapper, named = [], front, config = CONFIG, at, choices, caughtBy = "" } = {},
  options = {},
) {
  const id = options.only?.[0] ?? [caughtBy].flat()[0];
  const name = at ?? (id.startsWith("proxy") ? "proxy" : /^(psk|tls|token)/.test(id) ? "nafPsk" : "naf");
  const clock = testClock();
  const wrappers = wrapper ? [wrapper()] : [];
  const lab = await testLab(t, {
    only: ["bsf", name === "proxy" ? name : "nafs"],
    wrappers,
    faults: named,
    clock,
    config,
  });
  const target = {
    card: cardFor(),
    bsf: lab.bsf,
    ca: lab.caPem + authority.pem,
    url: new URL((await front?.(t, lab[name])) ?? lab[name]),
    proxy: name === "proxy",
    clock,
    waitMs: 4_000_000,
    sleep: clock.advance,
    ...choices,
  };
  return runSuite(nafSuite, target, options).finally(lab.close);
}
