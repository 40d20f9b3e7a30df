// MANAGE SECURITY ENVIRONMENT and PERFORM SECURITY OPERATION, WAP-260 11.3.6, with the status words of 11.3.8.
import { SW } from "../../apdu/status.js";
import { decodeTlvs, findTlv } from "../../apdu/tlv.js";
import {
  COMPUTE_SIGNATURE,
  RESTORE_ENVIRONMENT,
  SECURITY_ENVIRONMENTS,
  SET_SIGNING_KEY,
  WIM_PINS,
  WIM_TAG,
  slotAt,
} from "../../apdu/wim/layout.js";
import { copy, toUint } from "../../core/bytes.js";
import { RSA_BITS, signPrepared } from "../../crypto/key-pair.js";
import { bitOf, findPin } from "../pins.js";
import type { Outcome } from "../session.js";
import { type WimStep, hasVerified } from "./step.js";

const NO_ENVIRONMENT = 0x6600;
/** PKCS#1's padding takes 11 bytes, and the longest hash is SHA-512. */
const MAX_INPUT_BYTES = { rsa: RSA_BITS / 8 - 11, ec: 64 };

function restore({ own, command: { p2, data } }: WimStep): number {
  if (data.length > 0) return SW.wrongLength;
  if (!Object.values(SECURITY_ENVIRONMENTS).includes(p2)) return NO_ENVIRONMENT;
  own.environment = p2;
  own.signingKey = undefined;
  return SW.ok;
}

function setSigningKey(step: WimStep): number {
  const { wim, own, command } = step;
  own.signingKey = undefined;
  if (command.data.length === 0) return SW.wrongLength;
  const objects = decodeTlvs(command.data);
  const [path, reference] = [findTlv(objects, WIM_TAG.keyFile), findTlv(objects, WIM_TAG.keyReference)];
  const hasOtherTag = objects.some(({ tag }) => tag !== WIM_TAG.keyFile && tag !== WIM_TAG.keyReference);
  if (hasOtherTag || reference?.length !== 1 || (path && path.length < 2)) return SW.wrongData;
  const slot = slotAt(reference[0]);
  if (!slot || !wim.privateKeys[slot.reference]) return SW.dataNotFound;
  if (path && toUint(copy(path, path.length - 2)) !== slot.privateFile) return SW.fileNotFound;
  if (own.environment !== undefined && own.environment !== SECURITY_ENVIRONMENTS[slot.type])
    return NO_ENVIRONMENT;
  if (!hasVerified(step, slot.usage)) return SW.accessDenied;
  own.signingKey = slot;
  return SW.ok;
}

export function manageSecurityEnvironment(step: WimStep): Outcome {
  const { p1, p2 } = step.command;
  if (p1 === RESTORE_ENVIRONMENT) return restore(step);
  return ((p1 << 8) | p2) === SET_SIGNING_KEY ? setSigningKey(step) : SW.wrongOffset;
}

export function performSecurityOperation(step: WimStep): Outcome {
  const { state, session, channel, wim, own } = step;
  const { p1, p2, data } = step.command;
  if (((p1 << 8) | p2) !== COMPUTE_SIGNATURE) return SW.wrongOffset;
  const slot = own.signingKey;
  const privateKey = slot && wim.privateKeys[slot.reference];
  if (!slot || !privateKey) return NO_ENVIRONMENT;
  if (!hasVerified(step, slot.usage)) return SW.accessDenied;
  if (data.length === 0 || data.length > MAX_INPUT_BYTES[slot.type]) return SW.wrongLength;
  // 12.1.4: the PIN of a key for non-repudiation lasts for one signature.
  const spent = slot.usage === "signing" && findPin(state, channel.directory, WIM_PINS.signing);
  if (spent) session.verified &= ~bitOf(state, spent);
  return signPrepared(slot.type, privateKey, data);
}
