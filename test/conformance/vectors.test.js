import test from "ava";
import { runSuite } from "#test/index/conformance.js";
import { shippedVectors, vectorsSuite } from "#test/index/conformance/vectors.js";
import { testFaults, unpassed } from "./support.js";

/** Each fault is the last digit of one answer, in the last set that has it. */
const FAULTS = Object.entries({
  "milenage.functions": "f5star",
  "milenage.gsm": "kc",
  "milenage.auts": "auts",
  "tuak.functions": "f1star",
  "tuak.keccak": "out",
  "xor.vector": "autn",
  "digest.response": "response",
  "gba.ks-naf": "ksNaf",
  "gba.chain": "autnStarSha256",
  "gba.ub": "rspauth",
  "gba.local-key": "responseMac",
  "suci.null": "schemeOutput",
  "suci.ecies": "ciphertext",
  "5g.steps": "kAmf",
  "5g.chain": "hresStar",
}).map(([caughtBy, field]) => ({ caughtBy, field, does: `has another ${field}` }));

/** Several files have fields of the same names, so a fault strikes only the file of its own case. */
const FILES = {
  "milenage.gsm": "gsm-milenage",
  "milenage.auts": "auts",
  "5g.steps": "5g-aka",
  "5g.chain": "5g-aka",
};

const altered =
  ({ caughtBy, field }) =>
  (file) => {
    if (file !== (FILES[caughtBy] ?? caughtBy.split(".")[0])) return shippedVectors(file);
    const last = new RegExp(`^(.*"${field}":"\\w*)(\\w)"`);
    const text = JSON.stringify(shippedVectors(file));
    return JSON.parse(text.replace(last, (_, start, digit) => `${start}${digit === "0" ? 1 : 0}"`));
  };

testFaults(vectorsSuite, FAULTS, (t, fault, options) =>
  runSuite(vectorsSuite, fault ? altered(fault) : shippedVectors, options),
);

test("every known answer is reproduced, with all of the published sets", async (t) => {
  const report = await runSuite(vectorsSuite, shippedVectors);
  t.deepEqual(unpassed(report), []);
  const counts = Object.fromEntries(report.results.map(({ id, detail }) => [id, detail]));
  t.like(counts, { "milenage.functions": "20 sets", "milenage.gsm": "19 sets", "tuak.functions": "6 sets" });
});

test("a value that no set has an answer for is a failure, and so is an empty file", async (t) => {
  const renamed = (file) => JSON.parse(JSON.stringify(shippedVectors(file)).replaceAll('"f2"', '"res"'));
  const came = async (source) =>
    (await runSuite(vectorsSuite, source, { only: ["milenage.functions"] })).results[0].came;
  t.is(await came(renamed), "none for f2");
  t.is(await came(() => ({ sets: [] })), "none for any");
});
