// Enrolment with a key that never leaves the card, TS 33.221 4.6.1 and TS 24.109 E.3.2.
import type { KeyObject } from "node:crypto";
import { INS } from "../../apdu/command.js";
import { encodePin } from "../../apdu/pin.js";
import { type KeyUsage, WIM_PINS, slotFor } from "../../apdu/wim/layout.js";
import { labelOf } from "../../apdu/wim/pkcs15.js";
import { fromHex, fromUtf8 } from "../../core/bytes.js";
import { RefusedError, codeOf, messageOf } from "../../core/errors.js";
import { onCommandLine, option } from "../../core/option-names.js";
import type { KeyType } from "../../crypto/key-pair.js";
import { issuerOf } from "../../wire/pki/ca-query.js";
import type { ResponseType } from "../../wire/pki/media-types.js";
import { type RequestContent, makeRequestWith } from "../../wire/pki/request.js";
import { fetchCa } from "../certificates/ca.js";
import { type Enrolment, enrol } from "../certificates/enrol.js";
import { type Portal, askPortal, badAnswer } from "../certificates/portal.js";
import { CodeGuard } from "../files/codes.js";
import type { MobileEquipment } from "../mobile-equipment.js";
import { WimChannel } from "./channel.js";
import { WimKey } from "./key.js";

export interface CardOrder extends RequestContent {
  /** By default, that of the key which the card holds for this usage, or else "ec". */
  readonly keyType?: KeyType;
  readonly newKey?: boolean;
  /** False leaves out the proof of key origin. */
  readonly proof?: boolean;
  readonly response?: ResponseType;
  readonly wimPin?: string;
  readonly wimSigningPin?: string;
  readonly useLastPinTry?: boolean;
  /** It may reject, while the WIM is still as it was. */
  readonly beforeChange?: (oldKey: KeyObject | undefined) => Promise<void>;
  /** It is called before the card stores the certificate, so that a failure there does not lose it. */
  readonly onIssued?: (enrolment: Enrolment) => Promise<void>;
}

export interface CardEnrolment extends Enrolment {
  /** The key's label. */
  readonly keyOnCard: string;
  readonly keyCreated: boolean;
  readonly keyOriginProved: boolean;
}

const PINS = {
  authentication: { name: "WIM's PIN", field: "wimPin", variable: "SIMSTRAP_WIM_PIN" },
  signing: { name: "WIM's signing PIN", field: "wimSigningPin", variable: "SIMSTRAP_WIM_SIGNING_PIN" },
} as const;

/** TS 24.109 6.2.2. Annex E's sample has an odd number of digits. */
async function fetchCode(me: MobileEquipment, portal: Portal, request: string): Promise<Uint8Array> {
  const { body } = await askPortal(me, portal, {
    method: "GET",
    path: "enrol",
    below: "/wim-auth-code",
    query: `request=${request}`,
    headers: [],
  });
  const digits = fromUtf8(body).trim();
  if (!/^[\da-f]{1,128}$/i.test(digits)) throw badAnswer("is not an authentication code in hex");
  return fromHex(digits.length % 2 ? `0${digits}` : digits);
}

/** Checks that the PIN is given and well formed, and returns what presents it. */
function verifierOf(channel: WimChannel, order: CardOrder, usage: KeyUsage): () => Promise<void> {
  const { name, field, variable } = PINS[usage];
  const digits = order[field];
  if (digits === undefined) {
    throw new RefusedError("pin-required", `the card needs the ${name}`, {
      hint: `Give it with ${option(field)}${onCommandLine(` or ${variable}`)}.`,
    });
  }
  const block = encodePin(digits, `the ${name}`);
  const guard = new CodeGuard((command) => channel.send(command));
  const { useLastPinTry } = order;
  return () =>
    guard
      .present({ ins: INS.verifyPin, reference: WIM_PINS[usage], name, block, useLastPinTry })
      .catch((error: unknown) => {
        if (codeOf(error) !== "pin-blocked") throw error;
        throw new RefusedError("pin-blocked", messageOf(error), {
          hint: "docs/reference/wim.md shows how to unblock it with the WIM's PUK.",
        });
      });
}

async function chooseKey(
  keyOf: (type: KeyType) => WimKey,
  wanted: KeyType | undefined,
): Promise<[WimKey, KeyObject?]> {
  for (const type of wanted ? [wanted] : (["ec", "rsa"] as const)) {
    const publicKey = await keyOf(type).publicKey();
    if (publicKey) return [keyOf(type), publicKey];
  }
  return [keyOf(wanted ?? "ec")];
}

export async function enrolOnCard(
  me: MobileEquipment,
  portal: Portal,
  order: CardOrder,
): Promise<CardEnrolment> {
  const { usage = "authentication" } = order;
  const link = await me.withGba(({ subscription }) => Promise.resolve(subscription.card?.access.link));
  if (!link) throw new RefusedError("no-wim", "GBA_Digest uses no card, so there is no WIM");
  await using channel = await WimChannel.open(link);
  const usages = usage === "signing" ? (["authentication", usage] as const) : [usage];
  const verifiers = usages.map((each) => verifierOf(channel, order, each));
  const [key, oldKey] = await chooseKey(
    (type) => new WimKey(channel, slotFor(type, usage), (request) => fetchCode(me, portal, request)),
    order.keyType,
  );
  await order.beforeChange?.(oldKey);

  for (const verify of verifiers) await verify();
  const publicKey = oldKey && !order.newKey ? oldKey : await key.generate();
  const proof = order.proof === false ? undefined : await key.proof();
  const held = { type: key.slot.type, publicKey, proof, sign: (content: Uint8Array) => key.sign(content) };
  const enrolment = await enrol(me, portal, await makeRequestWith(held, order), order.response);

  await order.onIssued?.(enrolment);

  // WAP-260 9.4.4: the certificate's entry names its issuer's key.
  const [certificate] = enrolment.chain;
  const beside = { ...portal, url: new URL(".", portal.url) };
  const issuer = enrolment.chain.at(1) ?? (await fetchCa(me, beside, issuerOf(certificate)));
  await key.store(certificate, issuer.publicKey);
  return {
    ...enrolment,
    keyOnCard: labelOf(key.slot),
    keyCreated: publicKey !== oldKey,
    keyOriginProved: proof !== undefined,
  };
}
