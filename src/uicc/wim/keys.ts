// Making a key, and proving where it was made. WAP-260 11.3.6.13 and WAP-217 C.3.3 give no commands: these are our own.
import { ecdsaSignature, sequence } from "../../apdu/der.js";
import { SW } from "../../apdu/status.js";
import { decodeTlvs, encodeTlv, findTlv, needTlv } from "../../apdu/tlv.js";
import { encodeCodeRequest } from "../../apdu/wim/code-request.js";
import { KEY_SLOTS, type KeySlot, WIM_FILES, WIM_TAG, slotAt } from "../../apdu/wim/layout.js";
import { labelOf, privateKeyEntry, publicKeyEntry, publicKeyValue } from "../../apdu/wim/pkcs15.js";
import { concat, copy, equal, hex, utf8 } from "../../core/bytes.js";
import { sha } from "../../crypto/hash.js";
import { newPrivateKey, publicKeyOf, signPrepared, spkiOf } from "../../crypto/key-pair.js";
import { authenticationCode } from "../../crypto/wim-code.js";
import { contentOf, writeBytes } from "../files/content.js";
import type { Outcome, Step } from "../session.js";
import { change } from "../state.js";
import { deviceCertificate } from "./device-certificate.js";
import { type WimStep, hasVerified } from "./step.js";

const RANDOM_BYTES = 16;

/**
 * TS 33.221 4.5.1.2.2: a command without a code gets a challenge, which starts with its instruction and its key.
 * Undefined means that the command may go on.
 */
function codeRefusal(step: WimStep, slot: KeySlot, code: Uint8Array | undefined): Outcome | undefined {
  const { wim, own, command } = step;
  if (!wim.codeKey) return undefined;
  const operation = Uint8Array.of(command.ins, slot.reference);
  const { challenge } = own;
  own.challenge = code ? undefined : concat(operation, step.random(RANDOM_BYTES));
  if (own.challenge) {
    const request = { serialNumber: wim.serialNumber, challenge: hex(own.challenge) };
    return encodeTlv(WIM_TAG.codeRequest, utf8(encodeCodeRequest(request)));
  }
  if (!code || !challenge || !equal(copy(challenge, 0, operation.length), operation))
    return SW.conditionsNotMet;
  return equal(code, authenticationCode(wim.codeKey, hex(challenge))) ? undefined : SW.wrongMac;
}

/** A handler for the key that the data names, once PIN-G is verified. */
function onKey(
  handler: (step: WimStep, slot: KeySlot, code?: Uint8Array) => Outcome,
): (step: WimStep) => Outcome {
  return (step) => {
    const { p1, p2, data } = step.command;
    if (p1 !== 0 || p2 !== 0) return SW.wrongOffset;
    if (data.length === 0) return SW.wrongLength;
    if (!hasVerified(step, "authentication")) return SW.accessDenied;
    const objects = decodeTlvs(data);
    const slot = slotAt(needTlv("the command", objects, WIM_TAG.keyReference, 1)[0]);
    return slot ? handler(step, slot, findTlv(objects, WIM_TAG.code)) : SW.dataNotFound;
  };
}

/** Writes all the files, or none if the card's owner has removed one or made it too small. */
function writeAll(
  { state, channel }: Step,
  contents: readonly (readonly [id: number, bytes: Uint8Array])[],
): boolean {
  const writes = contents.flatMap(([id, bytes]) => {
    const file = channel.application?.children.get(id);
    const fits = file?.structure === "transparent" && contentOf(state, file).recordLength >= bytes.length;
    return fits ? [() => writeBytes(state, file, bytes)] : [];
  });
  if (writes.length < contents.length) return false;
  for (const write of writes) write();
  return true;
}

/** The new key takes the place of any in its slot. */
export const generateKeyPair = onKey((step, slot, code) => {
  const refusal = codeRefusal(step, slot, code);
  if (refusal) return refusal;
  const privateKey = newPrivateKey(slot.type);
  const privateKeys = { ...step.wim.privateKeys, [slot.reference]: privateKey };
  const directory = (entry: typeof privateKeyEntry): Uint8Array =>
    concat(
      ...KEY_SLOTS.flatMap((each) => {
        const key = privateKeys[each.reference];
        return key ? [entry(each, publicKeyOf(key))] : [];
      }),
    );
  const publicKey = publicKeyOf(privateKey);
  const isWritten = writeAll(step, [
    [WIM_FILES.prkdf, directory(privateKeyEntry)],
    [WIM_FILES.pukdf, directory(publicKeyEntry)],
    [slot.publicFile, publicKeyValue(slot, publicKey)],
  ]);
  if (!isWritten) return SW.noMemory;
  change(step.state, "wim", { ...step.wim, privateKeys });
  return encodeTlv(WIM_TAG.publicKey, spkiOf(publicKey));
});

/** The management key signs nothing that a terminal has chosen: all of the certificate comes from the card. */
export const proveKeyOrigin = onKey((step, slot, code) => {
  const { management, privateKeys } = step.wim;
  const privateKey = privateKeys[slot.reference];
  if (!management) return SW.functionNotSupported;
  if (!privateKey) return SW.dataNotFound;
  const refusal = codeRefusal(step, slot, code);
  if (refusal) return refusal;
  const certificate = deviceCertificate(
    {
      certificate: management.certificate,
      type: "ec",
      sign: (content) => ecdsaSignature(signPrepared("ec", management.privateKey, sha("sha256", content))),
    },
    {
      iccid: step.state.profile.iccid,
      name: labelOf(slot),
      publicKey: publicKeyOf(privateKey),
      isManagementKey: false,
    },
  );
  return encodeTlv(WIM_TAG.proof, sequence(management.certificate, certificate));
});
