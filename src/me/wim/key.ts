// One key of the WIM: making it, proving its origin, signing with it, and storing its certificate.
import { type KeyObject, type X509Certificate, createPublicKey } from "node:crypto";
import { INS, LE_ALL, makeCommand } from "../../apdu/command.js";
import { NULL, ecdsaSignature, membersOf, octets, oid, sequence } from "../../apdu/der.js";
import { malformed } from "../../apdu/malformed.js";
import type { Response } from "../../apdu/response.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { decodeTlvs, encodeTlv, findTlv, needTlv } from "../../apdu/tlv.js";
import { decodeCodeRequest } from "../../apdu/wim/code-request.js";
import {
  COMPUTE_SIGNATURE,
  type KeySlot,
  RESTORE_ENVIRONMENT,
  SECURITY_ENVIRONMENTS,
  SET_SIGNING_KEY,
  WIM_FILES,
  WIM_TAG,
} from "../../apdu/wim/layout.js";
import { certificateEntry } from "../../apdu/wim/pkcs15.js";
import { EMPTY, concat, fromUint, fromUtf8, toBuffer } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { sha } from "../../crypto/hash.js";
import { cardRefused } from "../card/access.js";
import type { WimChannel } from "./channel.js";

/** Answers what the WIM returned, such as `error:AuthReq:...`, with an authentication code. */
export type CodeSource = (request: string) => Promise<Uint8Array>;

const SHA_256 = "2.16.840.1.101.3.4.2.1";

function publicKeyIn(der: Uint8Array, type: "pkcs1" | "spki"): KeyObject {
  try {
    return createPublicKey({ key: toBuffer(der), format: "der", type });
  } catch {
    throw malformed("the WIM's public key", "it is not a key in DER");
  }
}

export class WimKey {
  constructor(
    private readonly channel: WimChannel,
    readonly slot: KeySlot,
    private readonly codeFor: CodeSource,
  ) {}

  get #reference(): Uint8Array {
    return encodeTlv(WIM_TAG.keyReference, [this.slot.reference]);
  }

  /** Undefined while the card has no such key. */
  async publicKey(): Promise<KeyObject | undefined> {
    const object = decodeTlvs(await this.channel.read(this.slot.publicFile)).at(0);
    return (
      object && publicKeyIn(encodeTlv(object.tag, object.value), this.slot.type === "rsa" ? "pkcs1" : "spki")
    );
  }

  /** TS 24.109 E.3.2: a command that the WIM answers with a challenge is sent again, with the portal's code. */
  async #authorised(ins: number): Promise<Response> {
    const send = (code = EMPTY): Promise<Response> =>
      this.channel.send(makeCommand(ins, 0, 0, concat(this.#reference, code), LE_ALL));
    const first = await send();
    const asked = findTlv(decodeTlvs(first.data), WIM_TAG.codeRequest);
    if (!asked) return first;
    const request = fromUtf8(asked);
    if (!decodeCodeRequest(request))
      throw malformed("the WIM's request for a code", "it is not error:AuthReq with two fields");
    const second = await send(encodeTlv(WIM_TAG.code, await this.codeFor(request)));
    if (second.sw !== SW.wrongMac) return second;
    throw new RefusedError(
      "wim-code-refused",
      `the WIM refused the portal's authentication code (${describeStatus(second.sw)})`,
      {
        hint: "The portal must have the code key that the card was made with. The lab's setting is pkiPortal.wimCodeKey.",
      },
    );
  }

  /** It replaces any key that was there, whose certificate is then taken off the list. */
  async generate(): Promise<KeyObject> {
    const { data, sw } = await this.#authorised(INS.generateKeyPair);
    if (!isOk(sw)) throw cardRefused("to make a key", sw);
    await this.#listCertificate(EMPTY);
    return publicKeyIn(needTlv("the WIM's new key", decodeTlvs(data), WIM_TAG.publicKey), "spki");
  }

  /** Undefined for a card that has no management key. */
  async proof(): Promise<Uint8Array | undefined> {
    const { data, sw } = await this.#authorised(INS.proveKeyOrigin);
    if (sw === SW.functionNotSupported) return undefined;
    if (!isOk(sw)) throw cardRefused("to prove the key's origin", sw);
    return needTlv("the WIM's proof", decodeTlvs(data), WIM_TAG.proof);
  }

  /** WAP-260 11.4.6, with SHA-256. The key's PIN must have been verified. The result has the form of X.509. */
  async sign(content: Uint8Array): Promise<Uint8Array> {
    const { channel, slot } = this;
    const hash = sha("sha256", content);
    const input = slot.type === "rsa" ? sequence(sequence(oid(SHA_256), NULL), octets(hash)) : hash;
    const keyFile = encodeTlv(WIM_TAG.keyFile, fromUint(slot.privateFile, 2));
    await channel.demand(
      makeCommand(INS.manageSecurityEnvironment, RESTORE_ENVIRONMENT, SECURITY_ENVIRONMENTS[slot.type]),
      "to restore its security environment",
    );
    await channel.demand(
      makeCommand(
        INS.manageSecurityEnvironment,
        SET_SIGNING_KEY >> 8,
        SET_SIGNING_KEY & 0xff,
        concat(keyFile, this.#reference),
      ),
      "to set the key",
    );
    const signature = await channel.demand(
      makeCommand(
        INS.performSecurityOperation,
        COMPUTE_SIGNATURE >> 8,
        COMPUTE_SIGNATURE & 0xff,
        input,
        LE_ALL,
      ),
      "to sign",
    );
    return slot.type === "rsa" ? signature : ecdsaSignature(signature);
  }

  async store({ raw, publicKey }: X509Certificate, issuerKey: KeyObject): Promise<void> {
    await this.channel.write(this.slot.certificateFile, raw);
    await this.#listCertificate(certificateEntry(this.slot, publicKey, raw.length, issuerKey));
  }

  /** Puts `entry` in the CDF in the place of any that points to this key's certificate file. */
  async #listCertificate(entry: Uint8Array): Promise<void> {
    const ownFile = toBuffer(octets(fromUint(this.slot.certificateFile, 2)));
    const listed = decodeTlvs(await this.channel.read(WIM_FILES.cdf)).map(({ tag, value }) =>
      encodeTlv(tag, value),
    );
    // An entry's last field holds its path.
    const others = listed.filter((each) => !toBuffer(membersOf(each).at(-1) ?? EMPTY).includes(ownFile));
    if (entry.length > 0 || others.length < listed.length)
      await this.channel.write(WIM_FILES.cdf, concat(...others, entry), { blankRest: true });
  }
}
