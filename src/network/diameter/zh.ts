// Zh over Diameter, TS 29.109 4: Multimedia-Auth.
import { EMPTY, concat, copy } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { domainOf } from "../../gba/identities.js";
import { quote } from "../../core/text.js";
import {
  type Avp,
  avp,
  invalidValue,
  need,
  needBytes,
  optionalAvp,
  read,
  readAll,
} from "../../wire/diameter/avp.js";
import { APPLICATION, COMMAND, GBA_RESULT, RESULT } from "../../wire/diameter/dictionary.js";
import { SUCCESS, decodeResult, failureText, isSuccess } from "../../wire/diameter/result.js";
import { decodeGuss, encodeGuss } from "../../wire/xml/guss.js";
import type { Listening } from "../http/listen.js";
import type { Closable, PeerOptions } from "../peers/dial.js";
import type { Zh, ZhAnswer, ZhRequest } from "../zh.js";
import { answerTo } from "./base.js";
import { DiameterClient } from "./client.js";
import { type DiameterServerOptions, serveDiameter } from "./server.js";

const MAR = COMMAND["Multimedia-Auth"];
const AKA_SCHEME = "Digest-AKAv1-MD5";
const DIGEST_SCHEME = "SIP Digest";
const GUSS_UNCHANGED = "GUSS TIMESTAMP EQUAL";
const RAND_BYTES = 16;
const AUTN_BYTES = 16;
const AUTS_BYTES = 14;

function encodeRequest({ impi, resync, gussTimestamp }: ZhRequest): Avp[] {
  const item = resync && [
    avp("SIP-Authentication-Scheme", AKA_SCHEME),
    avp("SIP-Authorization", concat(resync.rand, resync.auts)),
  ];
  return [
    avp("User-Name", impi),
    ...optionalAvp("SIP-Auth-Data-Item", item),
    ...optionalAvp("GUSS-Timestamp", gussTimestamp),
  ];
}

function decodeRequest(avps: readonly Avp[]): ZhRequest {
  const item = read(avps, "SIP-Auth-Data-Item") ?? [];
  const proof =
    read(item, "SIP-Authorization") && needBytes(item, "SIP-Authorization", RAND_BYTES + AUTS_BYTES);
  return {
    impi: need(avps, "User-Name"),
    resync: proof && { rand: copy(proof, 0, RAND_BYTES), auts: copy(proof, RAND_BYTES) },
    gussTimestamp: read(avps, "GUSS-Timestamp"),
  };
}

function encodeItem({ vector, digest }: ZhAnswer): Avp[] | undefined {
  if (vector) {
    return [
      avp("SIP-Authentication-Scheme", AKA_SCHEME),
      avp("SIP-Authenticate", concat(vector.rand, vector.autn)),
      avp("SIP-Authorization", vector.xres),
      avp("Confidentiality-Key", vector.ck),
      ...optionalAvp("Integrity-Key", vector.ik.length > 0 ? vector.ik : undefined),
    ];
  }
  return (
    digest && [
      avp("SIP-Authentication-Scheme", DIGEST_SCHEME),
      avp("SIP-Digest-Authenticate", [
        avp("Digest-Realm", digest.realm),
        avp("Digest-Algorithm", digest.algorithm),
        avp("Digest-QoP", digest.qop),
        avp("Digest-HA1", digest.ha1),
      ]),
    ]
  );
}

function decodeItem(item: readonly Avp[]): Pick<ZhAnswer, "vector" | "digest"> {
  const digest = read(item, "SIP-Digest-Authenticate");
  if (digest) {
    const ha1 = need(digest, "Digest-HA1").toLowerCase();
    if (!/^([0-9a-f]{2}){16,64}$/.test(ha1))
      throw invalidValue(avp("Digest-HA1", ""), "is not a hash in hex");
    const [algorithm, qop] = [
      read(digest, "Digest-Algorithm") ?? "MD5",
      read(digest, "Digest-QoP") ?? "auth",
    ];
    return { digest: { realm: need(digest, "Digest-Realm"), algorithm, qop, ha1 } };
  }
  const challenge = needBytes(item, "SIP-Authenticate", RAND_BYTES + AUTN_BYTES);
  const [rand, autn] = [copy(challenge, 0, RAND_BYTES), copy(challenge, RAND_BYTES)];
  // Our own form for 2G GBA: an AUTN of zeros, with SRES and Kc in the places of XRES and CK.
  const triplet = autn.every((byte) => byte === 0);
  return {
    vector: {
      rand,
      autn,
      xres: needBytes(item, "SIP-Authorization", 4, triplet ? 4 : 32),
      ck: needBytes(item, "Confidentiality-Key", triplet ? 8 : 16, triplet ? 8 : 32),
      ik: triplet ? EMPTY : needBytes(item, "Integrity-Key", 16, 32),
    },
  };
}

function encodeAnswer(impi: string, answer: ZhAnswer): Avp[] {
  const { guss, macHash } = answer;
  return [
    avp("User-Name", impi),
    ...optionalAvp("SIP-Auth-Data-Item", encodeItem(answer)),
    ...optionalAvp("GBA-UserSecSettings", guss === "unchanged" ? GUSS_UNCHANGED : guss && encodeGuss(guss)),
    ...optionalAvp("SHA-256-Indication", macHash === "sha256" ? 1 : undefined),
  ];
}

function decodeAnswer(impi: string, avps: readonly Avp[]): ZhAnswer {
  const settings = read(avps, "GBA-UserSecSettings")?.trim();
  return {
    // An HSS that grew out of Cx code may send several vectors.
    ...decodeItem(readAll(avps, "SIP-Auth-Data-Item")[0] ?? need(avps, "SIP-Auth-Data-Item")),
    macHash: read(avps, "SHA-256-Indication") === 1 ? "sha256" : "sha1",
    guss: settings === GUSS_UNCHANGED ? "unchanged" : settings ? decodeGuss(settings, impi) : undefined,
  };
}

export function diameterZh(address: string, options: PeerOptions): Closable<Zh> {
  const client = new DiameterClient(
    address,
    { application: APPLICATION.zh, party: "BSF", peerParty: "HSS" },
    options,
  );
  return {
    close: () => client.close(),
    async fetchVector(request) {
      const answer = await client.ask(MAR, domainOf(request.impi), encodeRequest(request));
      const result = decodeResult(answer);
      if (isSuccess(result)) return decodeAnswer(request.impi, answer);
      const { code, experimental } = result;
      if (
        code === GBA_RESULT.ERROR_IDENTITY_UNKNOWN ||
        (experimental && code === GBA_RESULT.ERROR_USER_UNKNOWN)
      ) {
        throw new RefusedError(
          "unknown-user",
          `${client.peerName} does not know ${quote(request.impi)} (${failureText(answer)})`,
        );
      }
      if (request.resync && code === RESULT.AUTHENTICATION_REJECTED) {
        throw new RefusedError("bad-auts", `${client.peerName} rejected the AUTS (${failureText(answer)})`);
      }
      throw client.failure(answer);
    },
  };
}

export function serveZh(hss: Zh, options: DiameterServerOptions): Promise<Listening> {
  return serveDiameter(
    {
      name: "Zh",
      party: "HSS",
      peerParty: "BSF",
      application: APPLICATION.zh,
      command: MAR,
      subject: "User-Name",
      refusals: {
        "unknown-user": { code: GBA_RESULT.ERROR_IDENTITY_UNKNOWN, experimental: true },
        "bad-auts": { code: RESULT.AUTHENTICATION_REJECTED },
      },
      async serve({ request, identity }) {
        const asked = decodeRequest(request.avps);
        const avps = encodeAnswer(asked.impi, await hss.fetchVector(asked));
        return { answer: answerTo(request, identity, SUCCESS, avps) };
      },
    },
    options,
  );
}
