// simstrap's own algorithms against the known answers in vectors/.
import { readFileSync } from "node:fs";
import { keccakP } from "@noble/hashes/sha3.js";
import { type Supi, computeSuci, splitOutput, supiFromImsi, supiFromNai } from "../../apdu/suci/suci.js";
import { suciNai } from "../../apdu/suci/text.js";
import { concat, copy, fromHex, fromUint, toUint, utf8 } from "../../core/bytes.js";
import { systemRandom } from "../../core/random.js";
import { domainOf } from "../../gba/identities.js";
import { UA, makeBtid, makeNafId } from "../../gba/naf-id.js";
import { hresStar, kAmf, kAsme, kAusf, kSeaf, resStar } from "../../crypto/5g-keys.js";
import { AUTN_MAC_OFFSET, gsmKc, gsmSres, makeAuts, makeVector, openAuts } from "../../crypto/aka.js";
import type { AkaAlgorithm } from "../../crypto/algorithm.js";
import { type Bootstrap, flipRes, ksExtNaf, ksIntNaf, maskAutn, tmpiFromKey } from "../../crypto/gba.js";
import { ksLocal, localKeyRequestMac, localKeyResponseMac } from "../../crypto/local-key.js";
import { milenage, milenageOpc } from "../../crypto/milenage.js";
import { type Profile, publicKeyOf, reveal } from "../../crypto/suci.js";
import { tuak, tuakTopc } from "../../crypto/tuak.js";
import { xorAlgorithm } from "../../crypto/xor.js";
import { counted } from "../../trace/entry.js";
import { Digest, type DigestInputs, digestAlgorithm } from "../../wire/digest/response.js";
import { type Case, type Suite, check, checkEqual } from "../case.js";

/** One set of a file. Its numbers are read as text too, and a chain has two sets within it. */
type KnownSet = Readonly<Record<string, string>>;
type Answers = Record<string, Uint8Array | string | undefined>;

/** Gives the lists of sets in one file of vectors/. */
export type VectorSource = (file: string) => Readonly<Record<string, readonly KnownSet[]>>;

export const shippedVectors: VectorSource = (file) =>
  JSON.parse(readFileSync(new URL(`../../../vectors/${file}.json`, import.meta.url), "utf8")) as ReturnType<VectorSource>;

/** A set's values as bytes. */
function bytesOf(set: KnownSet): Readonly<Record<string, Uint8Array>> {
  return new Proxy({}, { get: (_, name: string) => fromHex(set[name], name) });
}

const inner = (chain: KnownSet, name: string): KnownSet => chain[name] as unknown as KnownSet;

/** `answers` computes values by the names used in the sets. Each name must occur in at least one set. */
function known(
  id: string,
  clause: string,
  title: string,
  place: `${string}/${string}`,
  answers: (set: KnownSet) => Answers,
  expectedIn = (set: KnownSet): KnownSet => set,
): Case<VectorSource> {
  const steps = (source: VectorSource): string => {
    const [file, list] = place.split("/");
    const sets = source(file)[list];
    const [computed, compared] = [new Set<string>(), new Set<string>()];
    for (const [index, set] of sets.entries()) {
      const expected = expectedIn(set);
      for (const [name, value] of Object.entries(answers(set))) {
        computed.add(name);
        if (!(name in expected)) continue;
        compared.add(name);
        checkEqual(`${name} of set ${set.id ?? set.set ?? index + 1}`, value, expected[name]);
      }
    }
    const unchecked = [...computed].filter((name) => !compared.has(name));
    check(sets.length > 0 && unchecked.length === 0, "a known answer for each value", `none for ${unchecked.join(", ") || "any"}`);
    return counted(sets.length, "set");
  };
  return { id, clause, level: "shall", title, steps };
}

function functions(algorithm: AkaAlgorithm, set: KnownSet): Answers {
  const { rand, sqn, amf } = bytesOf(set);
  const outputs = algorithm(rand);
  const { res: f2, ck: f3, ik: f4, ak: f5 } = outputs;
  return { f1: outputs.macA(sqn, amf), f1star: outputs.macS(sqn, amf), f2, f3, f4, f5, f5star: outputs.akStar() };
}

function bootstrapOf(chain: KnownSet): Bootstrap {
  const { ks, rand } = bytesOf(chain);
  return { ks, rand, impi: chain.impi };
}

function digestOf(set: KnownSet, password: Uint8Array | string, name: string): Digest {
  const algorithm = digestAlgorithm(name);
  check(algorithm, "an algorithm that simstrap knows", name);
  return new Digest({ ...(set as unknown as DigestInputs), password, algorithm });
}

function supiOf(set: KnownSet): Supi {
  const nai = "supi" in set ? supiFromNai({ networkSpecificId: set.supi }) : undefined;
  return nai ?? supiFromImsi(set.mcc + set.mnc + set.msin, set.mnc.length);
}

/** Each step of vectors/5g-aka.json is named after the value that it gives. */
function keyStep(set: KnownSet): Answers {
  const given = bytesOf(set);
  const cardKeys = (): { ck: Uint8Array; ik: Uint8Array } => ({ ck: given.ck, ik: given.ik });
  const steps: Record<string, () => Uint8Array> = {
    kAsme: () => kAsme(cardKeys(), given.plmn, given.sqnXorAk),
    resStar: () => resStar(cardKeys(), set.servingNetwork, given.rand, given.res),
    kAusf: () => kAusf(cardKeys(), set.servingNetwork, given.sqnXorAk),
    kSeaf: () => kSeaf(given.kAusf, set.servingNetwork),
    kAmf: () => kAmf(given.kSeaf, set.supi, given.abba),
  };
  return { [set.id]: steps[set.id]() };
}

const CASES = [
  known("milenage.functions", "TS 35.208 4.3", "Milenage gives OPc and f1 to f5*", "milenage/sets", (set) => {
    const { k, op, opc } = bytesOf(set);
    return { opc: milenageOpc(k, op), ...functions(milenage(k, opc), set) };
  }),
  known("milenage.gsm", "TS 55.205", "The conversion functions give SRES and Kc", "gsm-milenage/sets", (set) => {
    const { ki, opc, rand } = bytesOf(set);
    const { res, ck, ik } = milenage(ki, opc)(rand);
    return { sres1: gsmSres(res), sres2: copy(res, 0, 4), kc: gsmKc(ck, ik) };
  }),
  known("milenage.auts", "TS 33.102 6.3.3", "An AUTS opens, and is made again", "auts/sets", (set) => {
    const { k, opc, rand, auts } = bytesOf(set);
    const outputs = milenage(k, opc)(rand);
    const sqnMs = openAuts(outputs, auts);
    return sqnMs === undefined ? { auts: undefined } : { auts: makeAuts(outputs, sqnMs), sqnMs: fromUint(sqnMs, 6) };
  }),
  known("tuak.functions", "TS 35.233 6", "TUAK gives TOPc and f1 to f5*", "tuak/sets", (set) => {
    const { k, top, topc } = bytesOf(set);
    const [resLength, macLength, ckLength, ikLength] = ["res", "mac", "ck", "ik"].map((name) => Number(set[`${name}Bits`]) / 8);
    const keccakIterations = Number(set.keccakIterations);
    const algorithm = tuak(k, topc, { resLength, macLength, ckLength, ikLength, keccakIterations });
    return { topc: tuakTopc(k, top, keccakIterations), ...functions(algorithm, set) };
  }),
  known("tuak.keccak", "TS 35.232", "The Keccak permutation gives the published states", "tuak/keccak", (set) => {
    const state = bytesOf(set).in;
    keccakP(new Uint32Array(state.buffer));
    return { out: state };
  }),
  known("xor.vector", "TS 34.108 8.1.2", "The test algorithm gives whole vectors", "xor/sets", (set) => {
    const { k, rand, sqn, amf } = bytesOf(set);
    const algorithm = xorAlgorithm(k, Number(set.resBits) / 8);
    const { xres: res, ck, ik, autn } = makeVector(algorithm, rand, toUint(sqn), amf);
    const mac = copy(autn, AUTN_MAC_OFFSET);
    return { res, ck, ik, autn, mac, ak: algorithm(rand).ak, sres: gsmSres(res), kc: gsmKc(ck, ik) };
  }),
  known("digest.response", "RFC 7616 3.4", "HTTP Digest gives the examples of its RFCs", "digest/sets", (set) => {
    const digest = digestOf(set, set.res ? fromHex(set.res) : set.password, set.algorithm);
    return { response: digest.response(set.method), rspauth: digest.rspauth(), userhash: digest.userhash() };
  }),
  known("gba.ks-naf", "TS 33.220 B.3", "Ks_NAF agrees with other implementations", "gba/ksNaf", (set) => ({
    ksNaf: ksExtNaf(bootstrapOf(set), bytesOf(set).nafId),
  })),
  known("gba.chain", "TS 33.220 5.3.2", "GBA_U leads from K to the NAF keys and the TMPI", "gba/chains", (chain) => {
    const { k, opc, rand, sqn, amf, nafId } = bytesOf(chain);
    const { autn, xres, ck, ik } = makeVector(milenage(k, opc), rand, toUint(sqn), amf);
    const [bootstrap, bsf] = [bootstrapOf(chain), domainOf(chain.btid)];
    return {
      autn,
      res: xres,
      autnStarSha1: maskAutn(autn, ik, "sha1"),
      autnStarSha256: maskAutn(autn, ik, "sha256"),
      resFlipped: flipRes(xres),
      ks: concat(ck, ik),
      btid: makeBtid(rand, bsf),
      ksExtNaf: ksExtNaf(bootstrap, nafId),
      ksIntNaf: ksIntNaf(bootstrap, nafId),
      tmpi: tmpiFromKey(ksExtNaf(bootstrap, makeNafId(bsf, UA.tmpi))),
    };
  }),
  known(
    "gba.ub",
    "TS 33.220 4.5.2",
    "Digest AKA gives the response and rspauth of Ub",
    "gba/chains",
    (chain) => {
      const ub = inner(chain, "ub");
      const digest = digestOf(ub, fromHex(chain.resFlipped), "AKAv1-MD5");
      return { response: digest.response("GET"), rspauth: digest.rspauth(utf8(ub.body)) };
    },
    (chain) => inner(chain, "ub"),
  ),
  known(
    "gba.local-key",
    "TS 33.110 A.2",
    "Ks_local and its two MACs follow from Ks",
    "gba/chains",
    (chain) => {
      const { nafId, terminalId, iccid, terminalAppId, uiccAppId, randx, counterLimit } = bytesOf(inner(chain, "localKey"));
      const parameters = { nafId, terminalId, iccid, terminalAppId, uiccAppId, randx, counterLimit };
      const nafKey = ksIntNaf(bootstrapOf(chain), nafId);
      const key = ksLocal(nafKey, chain.btid, parameters);
      return { ksIntNaf: nafKey, ksLocal: key, requestMac: localKeyRequestMac(key, parameters), responseMac: localKeyResponseMac(key) };
    },
    (chain) => inner(chain, "localKey"),
  ),
  known("suci.null", "TS 33.501 C.4.2", "The null scheme gives the MSIN or the user name", "suci/null", (set) => {
    const suci = computeSuci(supiOf(set), "0", undefined, systemRandom);
    return { plaintext: suci.output, schemeOutput: "supi" in set ? /userid[^@]*/.exec(suciNai(suci))?.[0] : suci.output };
  }),
  known("suci.ecies", "TS 33.501 C.4.3", "Profiles A and B conceal an identity, and reveal it", "suci/sets", (set) => {
    const { homePrivateKey, homePublicKey, ephemeralPrivateKey } = bytesOf(set);
    const profile = set.profile as Profile;
    const { output } = computeSuci(supiOf(set), "0", { profile, id: 1, publicKey: homePublicKey }, () => ephemeralPrivateKey);
    const parts = splitOutput(output, profile);
    return { ...parts, homePublicKey: publicKeyOf(profile, homePrivateKey), plaintext: parts && reveal(profile, homePrivateKey, parts) };
  }),
  known("5g.steps", "TS 33.501 A.2", "Each key of 4G and 5G agrees with srsRAN", "5g-aka/steps", keyStep),
  known("5g.chain", "TS 33.501 6.1.3.2", "5G AKA leads from K to K_AMF", "5g-aka/chains", (chain) => {
    const { k, opc, rand, sqn, amf, plmn, abba } = bytesOf(chain);
    const vector = makeVector(milenage(k, opc), rand, toUint(sqn), amf);
    const sqnXorAk = copy(vector.autn, 0, sqn.length);
    const response = resStar(vector, chain.servingNetwork, rand, vector.xres);
    const ausfKey = kAusf(vector, chain.servingNetwork, sqnXorAk);
    const seafKey = kSeaf(ausfKey, chain.servingNetwork);
    return {
      resStar: response,
      hresStar: hresStar(rand, response),
      kAusf: ausfKey,
      kSeaf: seafKey,
      kAmf: kAmf(seafKey, chain.supi, abba),
      kAsme: kAsme(vector, plmn, sqnXorAk),
    };
  }),
];

export const vectorsSuite: Suite<VectorSource, VectorSource> = { name: "vectors", cases: CASES, open: (source) => source };
