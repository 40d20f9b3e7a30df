import test from "ava";
import { UA, makeNafId } from "#test/index/gba.js";
import { BsfRecords, ZnServer } from "#test/index/network/bsf.js";
import { MemoryStore } from "#test/index/network/store.js";
import { testClock } from "#test/support/clock.js";
import { CHAINS } from "#test/support/scripted.js";
import { hex } from "#test/support/vectors.js";

const [chain] = CHAINS;
const uss = (id, uid, nafGroup) => ({ id, type: id, uids: [uid], flags: [], nafGroup });

async function bsf() {
  const clock = testClock();
  const records = new BsfRecords(
    { maxChallenges: 1, maxSessions: 1 },
    { clock, store: new MemoryStore(clock) },
  );
  const { impi, rand, ks } = chain;
  const ussList = [uss(1, "general"), uss(1, "visited", "B"), uss(2, "home", "A")];
  await records.putSession(chain.btid, {
    mode: "GBA_U",
    impi,
    rand,
    ksExt: ks,
    ksInt: ks,
    created: clock(),
    expires: clock() + 1000,
    ussList,
  });
  const ask = (policy, request) =>
    new ZnServer(records).znFor({ hostnames: ["*.example"], sendImpi: false, ...policy }).fetchKeys({
      btid: chain.btid,
      nafId: makeNafId("naf.example", UA.httpDigest),
      gbaUAware: false,
      ...request,
    });
  return { ask, clock };
}

test("Zn gives the known keys, Ks_int_NAF only to a GBA_U-aware NAF, and the IMPI only by policy", async (t) => {
  const { ask } = await bsf();
  t.like(await ask(), { ksIntNaf: undefined, impi: undefined, ussList: [] });
  const { ksExtNaf, ksIntNaf, impi } = await ask({ sendImpi: true }, { gbaUAware: true });
  t.like(chain, { ksExtNaf: hex(ksExtNaf), ksIntNaf: hex(ksIntNaf), impi });
});

test("a NAF gets no key for another's name, or for a B-TID that is unknown or has expired", async (t) => {
  const { ask, clock } = await bsf();
  for (const fqdn of ["naf.example.org", "nafexample", "a.org\0.example", ""]) {
    await t.throwsAsync(ask({}, { nafId: makeNafId(fqdn, UA.httpDigest) }), { code: "naf-not-authorised" });
  }
  await t.throwsAsync(ask({}, { btid: "x@y" }), { code: "unknown-btid" });
  clock.advance(1000);
  await t.throwsAsync(ask(), { code: "unknown-btid" });
});

test("a NAF sees the USSs of its services and its group, without the group's name", async (t) => {
  const { ask } = await bsf();
  const uids = async (policy) =>
    (await ask(policy, { serviceIds: [1, 2] })).ussList.map(
      ({ uids, nafGroup }) => uids[0] + (nafGroup ?? ""),
    );
  t.deepEqual(await uids({}), ["general"]);
  t.deepEqual(await uids({ nafGroup: "B" }), ["visited"]);
  t.deepEqual(await uids({ nafGroup: "A" }), ["general", "home"]);
  t.deepEqual(await uids({ nafGroup: "A", services: [2] }), ["home"]);
  await t.throwsAsync(ask({ nafGroup: "B", requiredServices: [2] }), { code: "naf-not-authorised" });
});
