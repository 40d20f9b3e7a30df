// Ks_local on the card: derivation, the availability check, and which key makes room.
import { BLOCK, CHAINED_TAG, exchangeChained } from "../../apdu/chaining.js";
import { LE_ALL } from "../../apdu/command.js";
import { decodeLocalKeyResult, encodeLocalKeyRequest } from "../../apdu/local-key.js";
import { SW } from "../../apdu/status.js";
import { decodeTlvs, encodeTlv, needTlv } from "../../apdu/tlv.js";
import { EMPTY, copy, xor } from "../../core/bytes.js";
import { type LocalKeyId, localKeyResponseMac } from "../../crypto/local-key.js";
import { type Need, check, checkEqual, skip } from "../case.js";
import { checkNafReplacement } from "./gba.js";
import {
  type Grant,
  dialectOf,
  establish,
  grant,
  holds,
  newKeyCenter,
  newKeyId,
  sendLocalKey,
  unlessForbidden,
} from "./key-center.js";
import { FORBIDDEN_TERMINAL, IMPI, KEYS, LOCAL_KEYS, TWO_NAFS } from "./needs.js";
import { type NafKeys, newNafId } from "./network.js";
import { checkListedError } from "./status-words.js";
import { type CardCase, type TestedCard, checkStatus } from "./tested-card.js";

const DERIVATION = { clause: "TS 31.102 7.1.1.11", level: "shall", needs: [LOCAL_KEYS, IMPI, KEYS] } as const;
const CHECK = { ...DERIVATION, clause: "TS 31.102 7.1.1.12" } as const;
/** Each key is a write to a real card's memory, so the search for its capacity ends here. */
const BATCHES = [10, 65];
const KEY_ID_FIELDS = [
  ["nafId", "NAF_ID"],
  ["terminalId", "Terminal_ID"],
  ["terminalAppId", "Terminal_appli_ID"],
  ["uiccAppId", "UICC_appli_ID"],
  ["randx", "RANDx"],
] as const;

const STANDARD_CODING: Need<TestedCard> = {
  name: "Control TLV",
  async missing(card) {
    await card.enter();
    if ((await dialectOf(card)) === "standard") return undefined;
    return "the card wants a bare byte in place of the Control TLV; the other cases use its coding";
  },
};

const changed = (bytes: Uint8Array): Uint8Array => xor(bytes, Uint8Array.of(1));

async function establishMany(card: TestedCard, center: NafKeys, count: number): Promise<Grant[]> {
  const grants = Array.from({ length: count }, () => grant(card, center));
  for (const granted of grants) await establish(card, granted);
  return grants;
}

/** The numbers, from 1, of the keys that the card no longer holds. */
async function lost(card: TestedCard, grants: readonly Grant[]): Promise<number[]> {
  const numbers: number[] = [];
  for (const [index, { keyId }] of grants.entries()) if (!(await holds(card, keyId))) numbers.push(index + 1);
  return numbers;
}

/** Overfills the store. The checks come last, since a card may count one as a use of the key. */
async function localKeySlots(card: TestedCard, center: NafKeys): Promise<number> {
  for (const count of BATCHES) {
    const gone = await lost(card, await establishMany(card, center, count));
    if (gone.length === 0) continue;
    const onlyOldest = gone.length < count && gone.at(-1) === gone.length;
    check(onlyOldest, `of ${count} keys, only the oldest to be lost`, `it lost the keys ${gone.join(", ")}`);
    return (card.learned.localKeySlots = count - gone.length);
  }
  skip(`the card holds at least ${BATCHES.at(-1)} keys, and the suite writes no more`);
}

export const LOCAL_KEY_CASES: readonly CardCase[] = [
  {
    ...DERIVATION,
    id: "local-key.derive",
    title: "A key derivation is answered with the MAC of the right Ks_local",
    async steps(card) {
      const granted = grant(card, await newKeyCenter(card));
      const { mac } = decodeLocalKeyResult(await establish(card, granted));
      checkEqual("the response MAC", mac, localKeyResponseMac(granted.key));
    },
  },
  {
    ...DERIVATION,
    id: "local-key.coding",
    clause: "TS 31.102 7.1.2.6.1",
    title: "The response has the Control TLV with DB, and then the MAC",
    needs: [...DERIVATION.needs, STANDARD_CODING],
    async steps(card) {
      const data = await establish(card, grant(card, await newKeyCenter(card)));
      const objects = decodeTlvs(needTlv("the response", decodeTlvs(data), CHAINED_TAG));
      checkEqual("the response's tags", objects.map(({ tag }) => tag.toString(16)).join(" "), "80 82");
      checkEqual("the operation's status", objects[0].value, "db");
    },
  },
  {
    ...DERIVATION,
    id: "local-key.blocks",
    clause: "TS 102 221, AUTHENTICATE",
    title: "A request in two blocks gets 63F1, then 62F3, and its response ends in 9000",
    async steps(card) {
      const granted = grant(card, await newKeyCenter(card));
      const whole = encodeLocalKeyRequest(granted, await dialectOf(card));
      const first = await card.send({ ...whole, data: copy(whole.data, 0, 40) });
      // 63F2 adds only that a proactive command is pending.
      checkStatus("the first block", first, SW.moreExpected, SW.moreExpected + 1);
      const last = await card.send({ ...whole, p1: BLOCK.nextData, data: copy(whole.data, 40) });
      checkStatus("the last block", unlessForbidden(last), SW.responseReady);
      const response = await card.send({ ...whole, p1: BLOCK.firstResponse, data: EMPTY, le: LE_ALL });
      checkStatus("the first block of the response", unlessForbidden(response), SW.ok);
      checkEqual(
        "the response MAC",
        decodeLocalKeyResult(response.data).mac,
        localKeyResponseMac(granted.key),
      );
    },
  },
  {
    ...CHECK,
    id: "local-key.unavailable",
    title: "The availability check of an unknown key gets 6A88",
    needs: [LOCAL_KEYS],
    async steps(card) {
      const response = await sendLocalKey(card, { type: "check", keyId: newKeyId(card) });
      checkStatus("the availability check", response, SW.dataNotFound);
    },
  },
  {
    ...DERIVATION,
    id: "local-key.wrong-mac",
    title: "A changed MAC or Counter Limit gets 9862, and no key is stored",
    async steps(card) {
      const granted = grant(card, await newKeyCenter(card));
      for (const field of ["mac", "counterLimit"] as const) {
        const response = await sendLocalKey(card, { ...granted, [field]: changed(granted[field]) });
        checkStatus(
          `a changed ${field === "mac" ? "MAC" : "Counter Limit"}`,
          unlessForbidden(response),
          SW.wrongMac,
        );
      }
      check(!(await holds(card, granted.keyId)), "the refused key not to be available", "it is available");
    },
  },
  {
    ...DERIVATION,
    id: "local-key.unknown-naf",
    title: "A Key Center for which the card has no Ks_int_NAF gets 6A88",
    async steps(card) {
      const granted = grant(card, await newKeyCenter(card), { nafId: newNafId(card) });
      checkStatus("the key derivation", await sendLocalKey(card, granted), SW.dataNotFound);
    },
  },
  {
    ...DERIVATION,
    id: "local-key.policy",
    title: "A terminal that the card's policy forbids gets 6985",
    needs: [FORBIDDEN_TERMINAL, ...DERIVATION.needs],
    async steps(card) {
      const granted = grant(card, await newKeyCenter(card), { terminalId: card.target.forbiddenTerminalId });
      checkStatus("the key derivation", await sendLocalKey(card, granted), SW.conditionsNotMet);
    },
  },
  {
    ...DERIVATION,
    id: "local-key.malformed",
    clause: "TS 31.102 7.3.2",
    title: "A key derivation with no Key Identifier gets a listed error",
    needs: [LOCAL_KEYS, STANDARD_CODING],
    async steps(card) {
      const data = encodeTlv(CHAINED_TAG, encodeTlv(0x80, [0x01]));
      const command = { ...encodeLocalKeyRequest({ type: "check" }), data };
      return checkListedError("the request", await exchangeChained(card.access.link, command));
    },
  },
  {
    ...CHECK,
    id: "local-key.available",
    title: "The availability check finds a key by its whole identifier, and no other",
    async steps(card) {
      const granted = grant(card, await newKeyCenter(card));
      await establish(card, granted);
      check(await holds(card, granted.keyId), "the new key to be available", "6A88");
      for (const [field, name] of KEY_ID_FIELDS) {
        const other: LocalKeyId = { ...granted.keyId, [field]: changed(granted.keyId[field]) };
        check(
          !(await holds(card, other)),
          `6A88 for an identifier with another ${name}`,
          "the key is available",
        );
      }
    },
  },
  {
    ...DERIVATION,
    id: "local-key.older-naf-key",
    clause: "TS 31.102 7.1.1.5",
    title: "A Ks_int_NAF outlasts a new bootstrap and another NAF's derivation",
    needs: [...DERIVATION.needs, TWO_NAFS],
    async steps(card) {
      const older = await newKeyCenter(card);
      await newKeyCenter(card);
      await establish(card, grant(card, older));
    },
  },
  {
    ...DERIVATION,
    id: "local-key.naf-use",
    clause: "TS 31.102 7.1.1.5",
    title: "Deriving a Ks_local counts as a use of its Ks_int_NAF in a full EF_GBANL",
    needs: [...DERIVATION.needs, TWO_NAFS],
    steps: (card) => checkNafReplacement(card, (oldest) => establish(card, grant(card, oldest))),
  },
  {
    ...DERIVATION,
    id: "local-key.full",
    title: "A full store takes a new key, and loses the oldest",
    steps: async (card) => `the card's capacity is ${await localKeySlots(card, await newKeyCenter(card))}`,
  },
  {
    ...DERIVATION,
    id: "local-key.lru",
    title: "A key that is derived again is the last to be overwritten",
    async steps(card) {
      const center = await newKeyCenter(card);
      const slots = card.learned.localKeySlots ?? (await localKeySlots(card, center));
      if (slots === 1) skip("the card holds only one key");
      const grants = await establishMany(card, center, slots);
      await establish(card, grants[0]);
      grants.push(...(await establishMany(card, center, 1)));
      const what = `of ${grants.length} keys, of which the first was derived again, the one lost`;
      checkEqual(what, (await lost(card, grants)).join(", "), 2);
    },
  },
];
