import test from "ava";
import { FAULTS } from "#test/index/lab/faults.js";
import { cardFor, testLab } from "#test/support/lab.js";
import { simstrap } from "#test/support/process.js";

/** What our ME makes of each fault, as it bootstraps and then fetches: an error's code, or the BSF's outcomes. */
const SOUND = "challenged ok";
const EFFECTS = {
  "bsf-wrong-mac": "wrong-mac",
  "bsf-old-sqn": "challenged resynchronised ok challenged resynchronised ok",
  "bsf-zero-in-res": `${SOUND} ${SOUND}`,
  "bsf-extended-xml": `${SOUND} ${SOUND}`,
  "bsf-forged-rspauth": "bad-rspauth",
  "bsf-no-rspauth": `${SOUND} ${SOUND}, with a warning`,
  "bsf-changed-body": "bad-rspauth",
  "bsf-forgets-tmpi": `${SOUND} unknown-tmpi ${SOUND}`,
  "naf-wrong-realm": "realm-mismatch",
  "naf-other-key": "wrong-key-mode",
  "naf-forged-rspauth": "bad-rspauth",
  "naf-renegotiates": `${SOUND} ${SOUND} ${SOUND}`,
};

for (const name of Object.keys(FAULTS)) {
  test(`the fault ${name} comes to: ${EFFECTS[name]}`, async (t) => {
    const lab = await testLab(t, { only: ["bsf", "nafs"], faults: [name] });
    let warned = "";
    const me = lab.handset(cardFor(), { onWarning: () => (warned = ", with a warning") });
    const visit = async () => {
      await me.bootstrap();
      await me.bootstrap();
      t.is((await me.fetch(lab.naf)).status, 200);
      const outcomes = lab.outcomes.filter(({ operation }) => operation === "ub");
      return outcomes.map(({ result }) => result).join(" ") + warned;
    };
    t.is(await visit().catch(({ code }) => code), EFFECTS[name]);
  });
}

test("the lab's help lists every fault", async (t) => {
  const { stdout } = await simstrap(["lab", "--help"]);
  t.deepEqual(
    stdout
      .split(/Faults:|Examples:/)[1]
      .match(/^ {2}\S+/gm)
      .map((name) => name.trim()),
    Object.keys(EFFECTS),
  );
});
