// Finds out which mix-up of a subscriber's keys, such as OP for OPc, makes a MAC verify.
import { concat, copy, fromUint, hex } from "../core/bytes.js";
import { option } from "../core/option-names.js";
import type { AlgorithmName, Credentials, MacHash } from "../gba/subscriber.js";
import { AUTN_MAC_OFFSET, openAutn, openAuts } from "../crypto/aka.js";
import type { AkaOutputs } from "../crypto/algorithm.js";
import { algorithmFor, withOpc } from "../crypto/credentials.js";
import { maskAutn } from "../crypto/gba.js";
import { repeatedPair, unlessStandard } from "../crypto/milenage-constants.js";
import type { AkaChallenge } from "../wire/digest/gba.js";
import { type TokenFault, autnFault, autsFault } from "./token-faults.js";

/** One way in which the other side differs: "it verifies if `condition`", and what follows from that. */
export interface Difference {
  readonly condition: string;
  readonly advice: string;
}

interface Reading {
  readonly credentials: Credentials;
  readonly differences: readonly Difference[];
}

export interface Fit extends Reading {
  readonly outputs: AkaOutputs;
  readonly sqn: number;
}

export interface ChallengeFit extends Fit {
  readonly amf: Uint8Array;
  /** The hash in MAC*. A plain MAC, as in GBA_ME, has none. */
  readonly macHash?: MacHash;
}

const NAMES: Record<AlgorithmName, string> = { milenage: "Milenage", tuak: "TUAK", xor: "XOR" };
export const HASH_NAMES: Record<MacHash, string> = { sha1: "SHA-1", sha256: "SHA-256" };

function changed(reading: Reading, change: Partial<Credentials>, condition: string, advice: string): Reading {
  return {
    credentials: { ...reading.credentials, ...change },
    differences: [...reading.differences, { condition, advice }],
  };
}

function algorithms(given: Reading): Reading[] {
  const { algorithm: own, k, op, opc } = given.credentials;
  const others = (Object.keys(NAMES) as AlgorithmName[]).filter(
    (name) => name !== own && (name === "tuak" || k.length === 16),
  );
  return [
    given,
    ...others.map((algorithm) => {
      // OPc has 16 bytes and TOPc 32, so the value is cut, or padded with zeros.
      const size = algorithm === "tuak" ? 32 : 16;
      const sized = (value: Uint8Array = new Uint8Array()): Uint8Array =>
        copy(concat(value, new Uint8Array(size)), 0, size);
      const zero = own === "xor" ? ", and an OPc of zeros" : "";
      return changed(
        { credentials: { algorithm, k, op: op && sized(op), opc: sized(opc) }, differences: [] },
        {},
        `the algorithm is ${NAMES[algorithm]} and not ${NAMES[own]}${zero}`,
        "Set the same algorithm on both sides.",
      );
    }),
  ];
}

function operatorKeys(reading: Reading, owner: string, other: string): Reading[] {
  const { algorithm, k, op, opc } = reading.credentials;
  if (algorithm === "xor" || !opc) return [reading];
  const [OP, OPC] = algorithm === "tuak" ? ["TOP", "TOPc"] : ["OP", "OPc"];
  const zeros = new Uint8Array(opc.length);
  const holds = (field: string): string => `${other} probably holds the value in its ${field} field.`;
  const unset = `${other} probably has no ${OP} or ${OPC} for this subscriber.`;
  const swapped = `${other} probably has each in the other's field.`;
  return [
    reading,
    changed(reading, { op: opc, opc: undefined }, `${owner} ${OPC} is read as ${OP}`, holds(OP)),
    ...(op ? [changed(reading, { opc: op }, `${owner} ${OP} is read as ${OPC}`, holds(OPC))] : []),
    changed(reading, { op: zeros, opc: undefined }, `${OP} is all zeros`, unset),
    changed(reading, { opc: zeros }, `${OPC} is all zeros`, unset),
    ...(k.length === opc.length
      ? [changed(reading, { k: opc, opc: k }, `K and ${OPC} change places`, swapped)]
      : []),
  ];
}

/** TS 35.206 5.3: the other side may lack an operator's own constants, or have only one of the two kinds. */
function milenageConstants(reading: Reading, other: string): Reading[] {
  const { milenageR, milenageC } = unlessStandard(reading.credentials);
  const advice = `${other} probably lacks the operator's own constants.`;
  const standard = (change: Partial<Credentials>, names: string): Reading =>
    changed(reading, change, `Milenage has the standard ${names}`, advice);
  return [
    reading,
    ...(milenageR ? [standard({ milenageR: undefined }, "r1 to r5")] : []),
    ...(milenageC ? [standard({ milenageC: undefined }, "c1 to c5")] : []),
    ...(milenageR && milenageC ? [standard({ milenageR: undefined, milenageC: undefined }, "r and c")] : []),
  ].filter((each) => each === reading || !repeatedPair(each.credentials));
}

/** TS 35.231 6: every size is an input to TUAK, so one that differs changes the MAC. */
function tuakSizes(reading: Reading): Reading[] {
  if (reading.credentials.algorithm !== "tuak") return [reading];
  const settings = [
    ["resLength", [8, 4, 16, 32], (n: number) => `RES has ${n} bytes`],
    ["macLength", [8, 16, 32], (n: number) => `the MAC has ${n} bytes`],
    ["ckLength", [16, 32], (n: number) => `CK has ${n} bytes`],
    ["ikLength", [16, 32], (n: number) => `IK has ${n} bytes`],
    ["keccakIterations", [1, 2], (n: number) => `Keccak runs ${n === 1 ? "once" : "twice"}`],
  ] as const;
  const advice = "Set the same TUAK parameters on both sides.";
  let readings = [reading];
  for (const [name, values, condition] of settings) {
    const others = values.filter((value) => value !== (reading.credentials[name] ?? values[0]));
    readings = readings.flatMap((one) => [
      one,
      ...others.map((value) => changed(one, { [name]: value }, condition(value), advice)),
    ]);
  }
  // TOPc depends on the number of iterations, so where TOP is known it is tried afresh too.
  const { op, opc, keccakIterations } = reading.credentials;
  const afresh = readings.filter(
    ({ credentials }) => op && opc && credentials.keccakIterations !== keccakIterations,
  );
  return [
    ...readings,
    ...afresh.map((one) => ({ ...one, credentials: { ...one.credentials, opc: undefined } })),
  ];
}

/** The keys as given, and then every likely misreading, those with the fewest differences first. */
function readingsOf(credentials: Credentials, owner: string, other: string): Reading[] {
  return algorithms({ credentials: withOpc(credentials), differences: [] })
    .flatMap((reading) => operatorKeys(reading, owner, other))
    .flatMap((reading) => milenageConstants(reading, other))
    .flatMap(tuakSizes)
    .sort((a, b) => a.differences.length - b.differences.length);
}

/** An AUTN as it is, and as it would be if it held the MAC* of GBA_U. */
export function unmaskedAutns(
  autn: Uint8Array,
  { ik }: AkaOutputs,
): { autn: Uint8Array; macHash?: MacHash }[] {
  const hashes = ["sha1", "sha256"] as const;
  return [{ autn }, ...hashes.map((macHash) => ({ autn: maskAutn(autn, ik, macHash), macHash }))];
}

/** A token that was made wrongly is sought with at most one mix-up of the keys beside it. */
function fitFault(
  readings: readonly Reading[],
  rand: Uint8Array,
  maker: string,
  faultOf: (outputs: AkaOutputs) => TokenFault | undefined,
): Fit | undefined {
  for (const { credentials, differences } of readings.filter((one) => one.differences.length <= 1)) {
    const outputs = algorithmFor(credentials)(rand);
    const fault = faultOf(outputs);
    if (!fault) continue;
    const advice = `${differences.length === 0 ? "The keys are right, and the" : "The"} fault is in how ${maker}.`;
    const own = fault.conditions.map((condition) => ({ condition, advice }));
    return { credentials, outputs, sqn: fault.sqn, differences: [...differences, ...own] };
  }
  return undefined;
}

/** `owner` says whose the keys are, as in "this card's". */
export function fitChallenge(
  credentials: Credentials,
  { rand, autn, serverData = new Uint8Array() }: AkaChallenge,
  owner: string,
): ChallengeFit | undefined {
  const readings = readingsOf(credentials, owner, "The HSS");
  // The rest of a long MAC looks like server data in a nonce.
  const tokenFor = ({ macLength = 8 }: Credentials): Uint8Array =>
    copy(concat(autn, serverData), 0, AUTN_MAC_OFFSET + macLength);
  for (const reading of readings) {
    const outputs = algorithmFor(reading.credentials)(rand);
    for (const { autn: token, macHash } of unmaskedAutns(tokenFor(reading.credentials), outputs)) {
      const { sqn, amf, authentic } = openAutn(outputs, token);
      if (authentic) return { ...reading, outputs, sqn, amf, macHash };
    }
  }
  const fit = fitFault(readings, rand, "the network makes AUTN", (outputs) =>
    autnFault(outputs, tokenFor(credentials)),
  );
  return fit && { ...fit, amf: copy(autn, 6, AUTN_MAC_OFFSET) };
}

export function fitAuts(credentials: Credentials, rand: Uint8Array, auts: Uint8Array): Fit | undefined {
  const readings = readingsOf(credentials, "the given", "The card");
  for (const reading of readings) {
    const outputs = algorithmFor(reading.credentials)(rand);
    const sqn = openAuts(outputs, auts);
    if (sqn !== undefined) return { ...reading, outputs, sqn };
  }
  return fitFault(readings, rand, "the card makes AUTS", (outputs) => autsFault(outputs, auts));
}

export const sqnText = (sqn: number): string => hex(fromUint(sqn, 6));

export function verifiesIf(differences: readonly Difference[]): string {
  const advice = new Set(differences.map((difference) => difference.advice));
  return `it verifies if ${differences.map(({ condition }) => condition).join(", and ")}. ${[...advice].join(" ")}`;
}

export const NOTHING_FITS =
  "none of the usual causes fits (OPc read as OP, GBA_U or GBA_ME, the hash of MAC*, the algorithm and its sizes)";

/** The causes that cannot be tried with these keys, as a sentence. OP cannot be recovered from OPc, nor an operator's constants guessed. */
export function untestedCauses({ algorithm, op }: Credentials): string {
  if (algorithm === "xor") return "Not tested: Milenage or TUAK with an OPc that is not zero.";
  const causes = [
    !op && `that the other side uses OP itself as OPc, which shows only with ${option("op")}`,
    algorithm === "milenage" && "that it has other Milenage constants",
  ].filter((cause) => typeof cause === "string");
  return causes.length > 0 ? `Not tested: ${causes.join("; and ")}.` : "";
}
