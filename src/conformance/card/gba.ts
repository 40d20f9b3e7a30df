// GBA_U: bootstrapping, NAF derivation and EF_GBANL.
import { EF_GBABP, EF_GBANL } from "../../apdu/catalogue/usim/gba.js";
import { isBlank } from "../../apdu/codecs/codec.js";
import { terminateApplication } from "../../apdu/file-commands.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { encodeLvs } from "../../apdu/tlv.js";
import { copy, hex } from "../../core/bytes.js";
import { splitNafId } from "../../gba/naf-id.js";
import { flipRes } from "../../crypto/gba.js";
import { check, checkEqual, checkSameKey, skip } from "../case.js";
import { checkSqnMs, forged } from "./aka.js";
import { checkPadding } from "./files.js";
import { GBA, IMPI, KEYS, READER, TWO_NAFS, USIM } from "./needs.js";
import {
  type Bootstrapped,
  type NafKeys,
  bootstrap,
  bootstrapOnCard,
  challenge,
  deriveNafKeys,
  masked,
  newNafId,
  resultOf,
  sendAka,
  sendBootstrap,
  sendNafDerivation,
  sqnInAuts,
} from "./network.js";
import { type CardCase, type TestedCard, checkStatus } from "./tested-card.js";

const BOOTSTRAP = { clause: "TS 31.102 7.1.1.4", level: "shall", needs: [GBA, KEYS] } as const;
const DERIVATION = { clause: "TS 31.102 7.1.1.5", level: "shall", needs: [GBA, IMPI, KEYS] } as const;

async function checkDerivation(card: TestedCard, from: Bootstrapped): Promise<void> {
  const { returned, ksExtNaf } = await deriveNafKeys(card, from);
  checkSameKey("Ks_ext_NAF", returned, ksExtNaf);
}

/** Exactly one record of EF_GBANL is this NAF's, and it has this B-TID. Resolves to all the records. */
async function checkListed(card: TestedCard, { nafId, btid }: NafKeys): Promise<Uint8Array[]> {
  const records = await card.records(EF_GBANL);
  const own = records.filter((record) => EF_GBANL.decode(record)?.nafId === hex(nafId));
  checkEqual(`the records of EF_GBANL for ${splitNafId(nafId).fqdn}`, own.length, 1);
  checkEqual("the record's B-TID", EF_GBANL.decode(own[0])?.btid, btid);
  checkPadding(EF_GBANL.name, own[0], 2);
  return records;
}

/** Fills EF_GBANL, lets `use` touch its oldest key, and derives one more. The second oldest must make room. */
export async function checkNafReplacement(
  card: TestedCard,
  use: (oldest: NafKeys, from: Bootstrapped) => Promise<unknown>,
): Promise<void> {
  const from = await bootstrap(card);
  const { recordCount = 0 } = await card.select(EF_GBANL);
  check(recordCount > 0, "EF_GBANL to have records", "none");
  const keys: NafKeys[] = [];
  while (keys.length < recordCount) keys.push(await deriveNafKeys(card, from));
  await use(keys[0], from);
  keys.push(await deriveNafKeys(card, from));
  const listed = await card.access.readRecords(card.profile.type, EF_GBANL);
  const gone = keys.flatMap(({ nafId }, index) =>
    listed.some((one) => one.nafId === hex(nafId)) ? [] : index + 1,
  );
  checkEqual(
    `of ${keys.length} NAFs, of which the first was used again, the one replaced`,
    gone.join(", "),
    2,
  );
}

export const GBA_CASES: readonly CardCase[] = [
  {
    ...BOOTSTRAP,
    id: "gba.bootstrap",
    title: "A bootstrap returns RES with its last bit flipped, and no key",
    async steps(card) {
      const { result, xres, shared, ksExt } = await bootstrapOnCard(card);
      checkSameKey("RES with its last bit flipped", result.res, flipRes(xres));
      if (shared) checkSameKey("the split key schedule's Ks_ext", result.ksExt, ksExt);
      else check(!result.ksExt, "nothing after RES", "a further field of 16 bytes");
      const schedule = shared ? ", and the card has the split key schedule of the 2004 draft" : "";
      return `MAC* uses ${card.learned.macHash === "sha1" ? "SHA-1" : "SHA-256"}${schedule}`;
    },
  },
  {
    ...BOOTSTRAP,
    id: "gba.rand",
    title: "A bootstrap stores its RAND in EF_GBABP",
    async steps(card) {
      const field = encodeLvs([(await bootstrapOnCard(card)).rand]);
      checkEqual("the start of EF_GBABP", copy(await card.content(EF_GBABP), 0, field.length), field);
    },
  },
  {
    ...BOOTSTRAP,
    id: "gba.plain-mac",
    title: "A bootstrap with a plain MAC in place of MAC* gets 9862",
    async steps(card) {
      checkStatus("an unmasked AUTN", await sendBootstrap(card, challenge(card)), SW.wrongMac);
    },
  },
  {
    ...BOOTSTRAP,
    id: "gba.no-ck-ik",
    clause: "TS 31.102 7.1.1.1",
    title: "A GBA_U challenge gets 9862 in the 3G context, so Ks stays on the card",
    async steps(card) {
      await bootstrapOnCard(card);
      checkStatus("AUTN* in the 3G context", await sendAka(card, masked(card, challenge(card))), SW.wrongMac);
    },
  },
  {
    ...BOOTSTRAP,
    id: "gba.replay",
    title: "A bootstrap with a used SQN gets the AUTS of the 3G context",
    async steps(card) {
      const { sqn } = await bootstrapOnCard(card);
      const stale = masked(card, challenge(card, sqn));
      checkSqnMs(sqnInAuts(card, stale, resultOf("gba-bootstrap", await sendBootstrap(card, stale))), sqn);
    },
  },
  {
    ...DERIVATION,
    id: "gba.naf-key",
    title: "A NAF derivation returns the Ks_ext_NAF of TS 33.220 B.3",
    steps: async (card) => checkDerivation(card, await bootstrap(card)),
  },
  {
    ...DERIVATION,
    id: "gba.given-impi",
    title: "A USIM derives the key for the IMPI that the command gives",
    needs: [USIM, GBA, KEYS],
    steps: async (card) => checkDerivation(card, { ...(await bootstrap(card)), impi: "another@impi.test" }),
  },
  {
    ...DERIVATION,
    id: "gba.new-ks",
    clause: BOOTSTRAP.clause,
    title: "A new bootstrap replaces Ks",
    async steps(card) {
      await bootstrap(card);
      await checkDerivation(card, await bootstrap(card));
    },
  },
  {
    ...DERIVATION,
    id: "gba.kept-ks",
    clause: BOOTSTRAP.clause,
    title: "A bootstrap that fails leaves Ks as it was",
    async steps(card) {
      const kept = await bootstrap(card);
      checkStatus(
        "a wrong MAC*",
        await sendBootstrap(card, forged(masked(card, challenge(card)))),
        SW.wrongMac,
      );
      await sendBootstrap(card, masked(card, challenge(card, kept.sqn)));
      await checkDerivation(card, kept);
    },
  },
  {
    ...DERIVATION,
    id: "gba.no-ks",
    clause: "TS 33.220 4.4.11",
    title: "Terminating the application deletes Ks, and a NAF derivation then gets 6985",
    needs: [READER, ...DERIVATION.needs],
    async steps(card) {
      await bootstrap(card);
      const { sw } = await card.send(terminateApplication(card.profile.aid));
      if (!isOk(sw)) skip(`the card does not terminate an application by SELECT (${describeStatus(sw)})`);
      await card.unlock();
      checkStatus("a NAF derivation", await sendNafDerivation(card, newNafId(card)), SW.conditionsNotMet);
    },
  },
  {
    ...DERIVATION,
    id: "gbanl.new-record",
    title: "A new NAF gets one record with its B-TID, an empty one if there is any",
    async steps(card) {
      const from = await bootstrap(card);
      await deriveNafKeys(card, from);
      const before = await card.records(EF_GBANL);
      const after = await checkListed(card, await deriveNafKeys(card, from));
      const changed = before.filter((record, index) => hex(record) !== hex(after[index] ?? record));
      checkEqual("the records that change", changed.length, 1);
      check(
        isBlank(changed[0]) || !before.some(isBlank),
        "an empty record to be used",
        "a used one was overwritten",
      );
    },
  },
  {
    ...DERIVATION,
    id: "gbanl.same-naf",
    title: "After a new bootstrap, a NAF keeps its one record, with the new B-TID",
    async steps(card) {
      const { nafId } = await deriveNafKeys(card, await bootstrap(card));
      await checkListed(card, await deriveNafKeys(card, await bootstrap(card), nafId));
    },
  },
  {
    ...DERIVATION,
    id: "gbanl.replacement",
    title: "A full EF_GBANL replaces the key that was least recently derived",
    needs: [...DERIVATION.needs, TWO_NAFS],
    steps: (card) => checkNafReplacement(card, ({ nafId }, from) => deriveNafKeys(card, from, nafId)),
  },
];
