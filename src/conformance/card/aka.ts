// AUTHENTICATE in the 3G and GSM contexts, and the sequence numbers.
import { encodeAuthenticate } from "../../apdu/authenticate.js";
import { MF_ID, selectFile } from "../../apdu/file-commands.js";
import { SERVICES } from "../../apdu/services.js";
import { SW } from "../../apdu/status.js";
import { copy, fromUint, hex } from "../../core/bytes.js";
import { AUTN_MAC_OFFSET, gsmKc } from "../../crypto/aka.js";
import { gsmAnswer } from "../../crypto/gsm.js";
import { check, checkEqual, checkSameKey } from "../case.js";
import { GSM_CONTEXT, KEYS, READER, USIM } from "./needs.js";
import {
  type Challenge,
  SEQ_STEP,
  accepted,
  authenticate,
  challenge,
  reserveSqns,
  resultOf,
  sendAka,
  sqnInAuts,
  subscriberFor,
} from "./network.js";
import { type CardCase, checkRefused, checkStatus } from "./tested-card.js";

const CLAUSE = "TS 31.102 7.1.1.1";
const REMEMBERED_SQNS = 32;
/** 128 times the usual limit on a jump, and a 256th of all the SQNs that a card has. */
const FAR = 2 ** 40;

/** The challenge with one bit of its AUTN changed. */
export function forged(genuine: Challenge, byte = genuine.autn.length - 1): Challenge {
  const autn = copy(genuine.autn);
  autn[byte] ^= 1;
  return { ...genuine, autn };
}

export function checkSqnMs(came: number, expected: number): void {
  checkEqual("SQN_MS in AUTS", fromUint(came, 6), fromUint(expected, 6));
}

export const AKA_CASES: readonly CardCase[] = [
  {
    id: "aka.success",
    clause: CLAUSE,
    level: "shall",
    title: "A fresh challenge gets RES, CK and IK",
    needs: [KEYS],
    async steps(card) {
      const sent = challenge(card);
      const { res, ck, ik } = accepted("aka", await sendAka(card, sent));
      checkSameKey("RES", res, sent.xres);
      checkSameKey("CK", ck, sent.ck);
      checkSameKey("IK", ik, sent.ik);
    },
  },
  {
    id: "aka.kc",
    clause: "TS 31.102 7.1.2.1",
    level: "shall",
    title: "Kc follows IK if, and only if, service 27 is available",
    needs: [USIM, KEYS],
    async steps(card) {
      const sent = challenge(card);
      const { kc } = accepted("aka", await sendAka(card, sent));
      if (card.services.includes(SERVICES.usim.gsmAccess)) checkSameKey("Kc", kc, gsmKc(sent.ck, sent.ik));
      else check(!kc, "no Kc, since service 27 is not available", "a Kc");
    },
  },
  {
    id: "aka.gsm",
    clause: "TS 31.102 7.1.1.2",
    level: "shall",
    title: "The GSM context gives SRES and Kc by the conversion functions",
    needs: [USIM, GSM_CONTEXT, KEYS],
    async steps(card) {
      const { rand } = challenge(card, 0);
      const expected = gsmAnswer(subscriberFor(card).credentials, rand);
      const { sres, kc } = resultOf("gsm", await authenticate(card, { type: "gsm", rand }));
      checkSameKey("SRES", sres, expected.sres);
      checkSameKey("Kc", kc, expected.kc);
    },
  },
  {
    id: "aka.wrong-mac",
    clause: CLAUSE,
    level: "shall",
    title: "A changed MAC or AMF gets 9862, and does not spend the SQN",
    needs: [KEYS],
    async steps(card) {
      const genuine = challenge(card);
      checkStatus("a changed MAC", await sendAka(card, forged(genuine)), SW.wrongMac);
      checkStatus("a changed AMF", await sendAka(card, forged(genuine, AUTN_MAC_OFFSET - 1)), SW.wrongMac);
      accepted("aka", await sendAka(card, genuine), "the genuine challenge with that SQN");
    },
  },
  {
    id: "aka.mac-first",
    clause: CLAUSE,
    level: "shall",
    title: "A wrong MAC with a used SQN gets 9862, and no AUTS",
    needs: [KEYS],
    async steps(card) {
      const used = challenge(card);
      accepted("aka", await sendAka(card, used));
      checkStatus(
        "the forged challenge",
        await sendAka(card, forged(challenge(card, used.sqn))),
        SW.wrongMac,
      );
    },
  },
  {
    id: "aka.replay",
    clause: CLAUSE,
    level: "shall",
    title: "A used SQN gets a valid AUTS, with the highest SQN accepted",
    needs: [KEYS],
    async steps(card) {
      const [older, newer] = [challenge(card), challenge(card)];
      for (const fresh of [older, newer]) accepted("aka", await sendAka(card, fresh));
      for (const stale of [newer, challenge(card, older.sqn)]) {
        checkSqnMs(sqnInAuts(card, stale, resultOf("aka", await sendAka(card, stale))), newer.sqn);
      }
    },
  },
  {
    id: "aka.reset",
    clause: CLAUSE,
    level: "shall",
    title: "A used SQN is still used after a reset",
    needs: [READER, KEYS],
    async steps(card) {
      const used = challenge(card);
      accepted("aka", await sendAka(card, used));
      await card.reset();
      sqnInAuts(card, used, resultOf("aka", await sendAka(card, used)));
    },
  },
  {
    id: "aka.out-of-order",
    clause: CLAUSE,
    level: "shall",
    title: "An unused SQN among the last 32 is accepted after a later one",
    needs: [KEYS],
    async steps(card) {
      // As an HSS makes them: each has the next SEQ and the next IND.
      const first = reserveSqns(card, REMEMBERED_SQNS);
      for (let index = REMEMBERED_SQNS - 1; index >= 0; index--) {
        const sent = challenge(card, first + index * SEQ_STEP + index);
        accepted("aka", await sendAka(card, sent), `the unused SQN ${hex(fromUint(sent.sqn, 6))}`);
      }
    },
  },
  {
    id: "aka.outside-adf",
    clause: "TS 31.102 7.1.1",
    level: "shall",
    title: "AUTHENTICATE is refused while the MF is the current directory",
    needs: [READER, KEYS],
    async steps(card) {
      checkStatus("SELECT of the MF", await card.send(selectFile(MF_ID, false)), SW.ok);
      checkRefused("AUTHENTICATE", await card.send(encodeAuthenticate({ type: "aka", ...challenge(card) })));
    },
  },
  {
    id: "aka.far-ahead",
    clause: "TS 33.102 annex C",
    level: "should",
    title: "An SQN that is 2^40 ahead gets AUTS",
    needs: [KEYS],
    destructive: true,
    async steps(card) {
      const far = challenge(card, reserveSqns(card, FAR / SEQ_STEP + 1) + FAR);
      // The card may or may not accept this SQN, so the next case must learn it again.
      card.learned.sqn = undefined;
      sqnInAuts(card, far, resultOf("aka", await sendAka(card, far)));
    },
  },
];
