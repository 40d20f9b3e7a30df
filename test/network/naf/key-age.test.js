import test from "ava";
import { testLab } from "#test/support/lab.js";

for (const [name, access] of [
  ["naf", {}],
  ["nafPsk", { psk: true }],
]) {
  test(`${name} asks for a new bootstrap once a key is older than maxKeyAgeSeconds`, async (t) => {
    let now = Date.now();
    const config = { nafs: { [name]: { maxKeyAgeSeconds: 60 } } };
    const lab = await testLab(t, { only: ["bsf", "nafs"], config, clock: () => now });
    const me = lab.handset();
    const btid = async () => (await (await me.fetch(`${lab[name]}whoami`, access)).json()).btid;
    const first = await btid();
    now += 58_000;
    t.is(await btid(), first);
    now += 3000;
    const second = await btid();
    t.regex(second, /@/);
    t.not(second, first);
  });
}
