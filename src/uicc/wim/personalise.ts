// Putting a WIM on a card, as its maker would. Its files and PINs are ordinary ones, and stand in the card file.
import { WIM_AID, WIM_DF_ID, WIM_PINS } from "../../apdu/wim/layout.js";
import { fromUint, hex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { newPrivateKey, publicKeyOf } from "../../crypto/key-pair.js";
import { cardCodeKey } from "../../crypto/wim-code.js";
import { CODE_KINDS } from "../document/read-pins.js";
import { edited } from "../editing/document.js";
import type { Uicc } from "../uicc.js";
import { type DeviceIssuer, deviceCertificate } from "./device-certificate.js";
import { NO_ACCESS, newFiles } from "./new-files.js";
import { WIM_PATH } from "./state.js";

export interface WimOptions {
  readonly pin?: string;
  readonly signingPin?: string;
  /** It unblocks either PIN. */
  readonly puk?: string;
  /** The CA that certifies the card's management key. Without one, the card gives no proof of key origin. */
  readonly maker?: DeviceIssuer;
  /** The provider's key for authentication codes. Without one, the card asks for none. */
  readonly codeKey?: Uint8Array;
}

const idText = (id: number): string => hex(fromUint(id, 2));

function checkedCode(value: string, title: string, { form, rule }: { form: RegExp; rule: string }): string {
  if (form.test(value)) return value;
  throw new InputError("bad-pin", `the WIM's ${title} must be ${rule}`);
}

function managementKey(maker: DeviceIssuer, iccid: string): object {
  const privateKey = newPrivateKey("ec");
  const subject = {
    iccid,
    name: "WIM management key",
    publicKey: publicKeyOf(privateKey),
    isManagementKey: true,
  };
  return { privateKey: hex(privateKey), certificate: hex(deviceCertificate(maker, subject)) };
}

export function withWim(uicc: Uicc, options: WimOptions = {}): Uicc {
  const { pin = "1111", signingPin = "2222", puk = "11112222", maker, codeKey } = options;
  const { profile } = uicc.state;
  const serialNumber = profile.iccid.length % 2 ? `${profile.iccid}f` : profile.iccid;
  const pins = [
    [WIM_PINS.authentication, checkedCode(pin, "PIN", CODE_KINDS.pin)],
    [WIM_PINS.signing, checkedCode(signingPin, "signing PIN", CODE_KINDS.pin)],
  ] as const;
  const unblocking = { value: checkedCode(puk, "PUK", CODE_KINDS.puk) };

  return edited(uicc, (document) => {
    document.aids = { ...(document.aids as object), [WIM_PATH]: hex(WIM_AID) };
    const extraFiles = (document.extraFiles ??= {});
    const references = pins.map(([reference]) => hex(Uint8Array.of(reference)));
    extraFiles[WIM_PATH] = {
      structure: "df",
      id: idText(WIM_DF_ID),
      security: hex(NO_ACCESS),
      pins: references,
    };
    for (const { name, id, security, content } of newFiles(serialNumber)) {
      extraFiles[`${WIM_PATH}/${name}`] = { id: idText(id), security: hex(security) };
      document.files[`${WIM_PATH}/${name}`] = hex(content);
    }
    pins.forEach(([, value], i) => {
      document.otherPins[`${WIM_PATH}/${references[i]}`] = { value, mayDisable: false, puk: unblocking };
    });
    document.wim = {
      serialNumber,
      privateKeys: {},
      management: maker && managementKey(maker, profile.iccid),
      codeKey: codeKey && hex(cardCodeKey(codeKey, serialNumber)),
    };
  });
}
