// Each value on the way from K and RAND to Ks_local, with its formula.
import { base64, copy, hex } from "../core/bytes.js";
import { option } from "../core/option-names.js";
import { iccidBytes } from "../gba/identities.js";
import { UA, makeBtid, makeNafId } from "../gba/naf-id.js";
import { AUTN_MAC_OFFSET, makeVector } from "../crypto/aka.js";
import { algorithmFor, withOpc } from "../crypto/credentials.js";
import { KEY_SCHEDULES, flipRes, ksExtNaf, ksIntNaf, maskAutn, tmpiFromKey } from "../crypto/gba.js";
import { ksLocal, localKeyRequestMac, localKeyResponseMac } from "../crypto/local-key.js";
import type { KeyUsers } from "../me/local-keys/identifiers.js";
import { encodeAkaNonce } from "../wire/digest/gba.js";
import { type KnownSubscriber, ksOf } from "./known.js";
import { HASH_NAMES, sqnText } from "./mac.js";

export interface DeriveInputs {
  readonly rand: Uint8Array;
  readonly sqn?: number;
  readonly amf: Uint8Array;
  readonly showsOpc: boolean;
  readonly bsfName?: string;
  readonly btid?: string;
  readonly naf?: string;
  readonly ua?: Uint8Array;
  readonly keyCenter?: string;
  readonly keyCenterUa?: Uint8Array;
  readonly users: KeyUsers;
  readonly randx?: Uint8Array;
  readonly counterLimit?: Uint8Array;
}

interface Step {
  /** Its name in JSON. */
  readonly key: string;
  readonly name: string;
  readonly value: string;
  readonly formula?: string;
}

class Derivation {
  readonly steps: Step[] = [];
  /** What else could be derived, and the flags that it takes. */
  readonly next: string[] = [];

  add<Value extends Uint8Array | string>(key: string, name: string, value: Value, formula?: string): Value {
    this.steps.push({ key, name, value: typeof value === "string" ? value : hex(value), formula });
    return value;
  }

  lacks(what: string, flags: Record<string, unknown>): void {
    const missing = Object.keys(flags).filter((flag) => flags[flag] === undefined);
    this.next.push(`For ${what}, add ${missing.join(", ")}.`);
  }
}

/** TS 33.102 6.3, and TS 33.220 4.5.2 and 5.3.2. It gives Ks. */
function deriveAka(out: Derivation, subscriber: KnownSubscriber, inputs: DeriveInputs): Uint8Array {
  const { rand, sqn, amf } = inputs;
  const credentials = withOpc(subscriber.credentials);
  const algorithm = algorithmFor(credentials);
  const outputs = algorithm(rand);
  const gbaU = subscriber.gba === "u";
  if (inputs.showsOpc && credentials.opc)
    out.add("opc", credentials.algorithm === "tuak" ? "TOPc" : "OPc", credentials.opc);
  out.add("rand", "RAND", rand);
  out.add("res", "RES", outputs.res, "f2(K, RAND)");
  out.add("ck", "CK", outputs.ck, "f3(K, RAND)");
  out.add("ik", "IK", outputs.ik, "f4(K, RAND)");
  out.add("ak", "AK", outputs.ak, "f5(K, RAND)");
  if (sqn === undefined) out.lacks("AUTN and the nonce", { [option("sqn")]: sqn });
  else {
    const { autn } = makeVector(algorithm, rand, sqn, amf);
    out.add("sqn", "SQN", sqnText(sqn));
    out.add("amf", "AMF", amf);
    out.add("mac", "MAC", copy(autn, AUTN_MAC_OFFSET), "f1(K, SQN, RAND, AMF)");
    out.add("autn", "AUTN", autn, "SQN xor AK || AMF || MAC");
    const masking = `AUTN with MAC xor Trunc(${HASH_NAMES[subscriber.macHash]}(IK))`;
    const sent = gbaU
      ? out.add("autnStar", "AUTN*", maskAutn(autn, outputs.ik, subscriber.macHash), masking)
      : autn;
    out.add("nonce", "nonce", encodeAkaNonce({ rand, autn: sent }), `base64(RAND || AUTN${gbaU ? "*" : ""})`);
  }
  const formula = gbaU ? "RES with its last bit flipped" : "RES";
  out.add("ubPassword", "Ub password", gbaU ? flipRes(outputs.res) : outputs.res, formula);
  return out.add("ks", "Ks", ksOf(outputs), "CK || IK");
}

/** TS 33.110 4.5.2 and A.2 */
function deriveLocalKey(
  out: Derivation,
  { iccid }: KnownSubscriber,
  { keyCenter, keyCenterUa = UA.unlisted, users, randx, counterLimit }: DeriveInputs,
  btid: string | undefined,
  internalKey: (nafId: Uint8Array) => Uint8Array,
): void {
  if (!keyCenter || !btid || !iccid || !randx || !counterLimit) {
    const flags = {
      [option("keyCenter")]: keyCenter,
      [option("bsfName")]: btid,
      [option("iccid")]: iccid,
      [option("randx")]: randx,
    };
    return out.lacks("Ks_local", { ...flags, [option("counterLimit")]: counterLimit });
  }
  const nafId = out.add("keyCenterNafId", "Key Center NAF_ID", makeNafId(keyCenter, keyCenterUa));
  const key = out.add("keyCenterKsIntNaf", "its Ks_int_NAF", internalKey(nafId));
  const parameters = {
    nafId,
    terminalId: out.add("terminalId", "Terminal_ID", users.terminalId),
    iccid: out.add("efIccid", "ICCID", iccidBytes(iccid), "the bytes of EF_ICCID"),
    terminalAppId: out.add("terminalAppId", "Terminal_appli_ID", users.terminalAppId),
    uiccAppId: out.add("uiccAppId", "UICC_appli_ID", users.uiccAppId),
    randx: out.add("randx", "RANDx", randx),
    counterLimit: out.add("counterLimit", "Counter Limit", counterLimit),
  };
  const local = out.add(
    "ksLocal",
    "Ks_local",
    ksLocal(key, btid, parameters),
    "KDF(Ks_int_NAF, B-TID, the six above)",
  );
  out.add(
    "requestMac",
    "terminal's MAC",
    localKeyRequestMac(local, parameters),
    "Trunc(HMAC(Ks_local, NAF_ID || the six))",
  );
  out.add(
    "responseMac",
    "card's MAC",
    localKeyResponseMac(local),
    'Trunc(HMAC(Ks_local, "verification successful"))',
  );
}

/** Derives every value that the inputs allow. */
export function derive(
  subscriber: KnownSubscriber,
  inputs: DeriveInputs,
): Pick<Derivation, "steps" | "next"> {
  const out = new Derivation();
  const { rand, bsfName, naf, ua = UA.httpDigest } = inputs;
  const ks = deriveAka(out, subscriber, inputs);
  const made = bsfName && makeBtid(rand, bsfName);
  const btid = inputs.btid ?? made;
  if (btid) out.add("btid", "B-TID", btid, btid === made ? "base64(RAND) @ the BSF's name" : undefined);
  const [impi] = subscriber.impis;
  if (!impi) {
    out.lacks("the keys of a NAF and Ks_local", { [`${option("imsi")} or ${option("impi")}`]: undefined });
    return out;
  }
  out.add("impi", "IMPI", impi);

  const gbaU = subscriber.gba === "u";
  const { ksExt, ksInt, shared } = KEY_SCHEDULES[gbaU ? subscriber.keySchedule : "published"]({
    ks,
    rand,
    impi,
  });
  if (shared) {
    out.add("ksExt", "Ks_ext", ksExt, 'the first half of KDF(Ks, "gba-split", RAND, IMPI)');
    out.add("ksInt", "Ks_int", ksInt, "its second half");
  }
  const externalKey = (nafId: Uint8Array): Uint8Array => ksExtNaf({ ks: ksExt, rand, impi }, nafId);
  const internalKey = (nafId: Uint8Array): Uint8Array => ksIntNaf({ ks: ksInt, rand, impi }, nafId);
  if (bsfName) out.add("tmpi", "TMPI", tmpiFromKey(externalKey(makeNafId(bsfName, UA.tmpi))));
  if (naf === undefined) out.lacks("the keys of a NAF", { [option("naf")]: naf });
  else {
    const [name, ext, int] = [
      gbaU ? "Ks_ext_NAF" : "Ks_NAF",
      ...(shared ? ["Ks_ext", "Ks_int"] : ["Ks", "Ks"]),
    ];
    const nafId = out.add("nafId", "NAF_Id", makeNafId(naf, ua), "FQDN || Ua identifier");
    const key = out.add("ksExtNaf", name, externalKey(nafId), `KDF(${ext}, "gba-me", RAND, IMPI, NAF_Id)`);
    out.add("uaPassword", "Ua password", base64(key), `base64(${name})`);
    if (gbaU)
      out.add("ksIntNaf", "Ks_int_NAF", internalKey(nafId), `KDF(${int}, "gba-u", RAND, IMPI, NAF_Id)`);
  }
  if (gbaU) deriveLocalKey(out, subscriber, inputs, btid, internalKey);
  else if (inputs.keyCenter) out.next.push("GBA_ME has no Ks_int_NAF, and so no Ks_local.");
  return out;
}
