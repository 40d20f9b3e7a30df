import { bsfSuite } from "#test/index/conformance/bsf.js";
import { runSuite } from "#test/index/conformance.js";
import { algorithmFor } from "#test/index/crypto.js";
import { cardFor, subscriber, testLab } from "#test/support/lab.js";

export const algorithm = algorithmFor(subscriber().credentials);

export async function run(
  t,
  { wrapper, named = [], zn = "zn", who = subscriber(), ...rest } = {},
  options = {},
) {
  const wrappers = wrapper ? [wrapper()] : [];
  const lab = await testLab(t, { only: ["bsf", zn], subscriberList: [who], wrappers, faults: named });
  const address = { address: lab[zn], tls: { ca: lab.caPem } };
  const target = { card: cardFor(who), bsf: lab.bsf, subscribers: [who], zn: address, ...rest.target };
  return runSuite(bsfSuite, target, options).finally(lab.close);
}
