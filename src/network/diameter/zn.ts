// Zn over Diameter, TS 29.109 5: Bootstrapping-Info.
import type { RefusedError } from "../../core/errors.js";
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
import { decodeUssList, encodeUssList } from "../../wire/xml/guss.js";
import type { Listening } from "../http/listen.js";
import type { Closable, PeerOptions } from "../peers/dial.js";
import { keyTimes, znRefusal } from "../peers/zn-client.js";
import type { Zn, ZnAnswer, ZnProvider, ZnRequest } from "../zn.js";
import { answerTo } from "./base.js";
import { DiameterClient } from "./client.js";
import { type DiameterServerOptions, serveDiameter } from "./server.js";

const KEY_BYTES = 32;
/** Indexed by the value of the GBA-Type AVP. */
const GBA_TYPES = ["3g", "2g", "digest"] as const;

/** What the BSF and the D-Proxy have in common as servers. */
export const ZN_SERVICE = {
  peerParty: "NAF",
  application: APPLICATION.zn,
  command: COMMAND["Bootstrapping-Info"],
  subject: "Transaction-Identifier",
  refusals: {
    "naf-not-authorised": { code: GBA_RESULT.ERROR_NOT_AUTHORIZED, experimental: true },
    "unknown-btid": { code: GBA_RESULT.ERROR_TRANSACTION_IDENTIFIER_INVALID, experimental: true },
  },
} as const;

function encodeRequest({ btid, nafId, gbaUAware, serviceIds = [] }: ZnRequest): Avp[] {
  return [
    ...serviceIds.map((id) => avp("GAA-Service-Identifier", String(id))),
    avp("Transaction-Identifier", btid),
    avp("NAF-Id", nafId),
    ...optionalAvp("GBA_U-Awareness-Indicator", gbaUAware ? 1 : undefined),
  ];
}

export function decodeZnRequest(avps: readonly Avp[]): ZnRequest {
  const awareness = read(avps, "GBA_U-Awareness-Indicator") ?? 0;
  if (awareness > 1) throw invalidValue(avp("GBA_U-Awareness-Indicator", awareness), "is neither 0 nor 1");
  return {
    btid: need(avps, "Transaction-Identifier"),
    // A name of 1 to 255 bytes, then the Ua security protocol identifier.
    nafId: needBytes(avps, "NAF-Id", 1 + 5, 255 + 5),
    gbaUAware: awareness === 1,
    serviceIds: readAll(avps, "GAA-Service-Identifier").map((text) => {
      if (/^\d{1,10}$/.test(text)) return Number(text);
      throw invalidValue(avp("GAA-Service-Identifier", text), `is not a decimal number: ${quote(text)}`);
    }),
  };
}

function encodeAnswer({
  impi,
  ksExtNaf,
  ksIntNaf,
  expires,
  bootstrappedAt,
  ussList,
  gbaType,
}: ZnAnswer): Avp[] {
  return [
    ...optionalAvp("User-Name", impi),
    avp("ME-Key-Material", ksExtNaf),
    ...optionalAvp("UICC-Key-Material", ksIntNaf),
    avp("Key-ExpiryTime", expires),
    avp("BootstrapInfoCreationTime", bootstrappedAt),
    ...optionalAvp("GBA-UserSecSettings", ussList.length > 0 ? encodeUssList(ussList) : undefined),
    // 3G is the default, and a NAF of Release 6 does not know this mandatory AVP.
    ...optionalAvp("GBA-Type", GBA_TYPES.indexOf(gbaType) || undefined),
  ];
}

export function gbaTypeOf(avps: readonly Avp[]): ZnAnswer["gbaType"] {
  const type = read(avps, "GBA-Type") ?? 0;
  if (type >= GBA_TYPES.length) throw invalidValue(avp("GBA-Type", type), `is unknown: ${type}`);
  return GBA_TYPES[type];
}

function decodeAnswer(avps: readonly Avp[], options: PeerOptions): ZnAnswer {
  const settings = read(avps, "GBA-UserSecSettings");
  return {
    ksExtNaf: needBytes(avps, "ME-Key-Material", KEY_BYTES),
    ksIntNaf: read(avps, "UICC-Key-Material") && needBytes(avps, "UICC-Key-Material", KEY_BYTES),
    ...keyTimes(read(avps, "Key-ExpiryTime"), read(avps, "BootstrapInfoCreationTime"), options),
    impi: read(avps, "User-Name"),
    ussList: settings ? decodeUssList(settings) : [],
    gbaType: gbaTypeOf(avps),
  };
}

/** The error for a failed answer. If an agent has no route to the B-TID's domain, the B-TID counts as unknown. */
export function znFailure(client: DiameterClient, answer: readonly Avp[], request: ZnRequest): Error {
  const { code } = decodeResult(answer);
  const refuse = (kind: "btid" | "naf"): RefusedError =>
    znRefusal(kind, client.peerName, request, failureText(answer));
  if (code === GBA_RESULT.ERROR_NOT_AUTHORIZED) return refuse("naf");
  if (code === GBA_RESULT.ERROR_TRANSACTION_IDENTIFIER_INVALID || code === RESULT.REALM_NOT_SERVED)
    return refuse("btid");
  return client.failure(answer);
}

export function diameterZn(address: string, options: PeerOptions): Closable<Zn> {
  const client = new DiameterClient(
    address,
    { application: APPLICATION.zn, party: "NAF", peerParty: "BSF" },
    options,
  );
  return {
    close: () => client.close(),
    async fetchKeys(request) {
      const answer = await client.ask(ZN_SERVICE.command, domainOf(request.btid), encodeRequest(request));
      if (!isSuccess(decodeResult(answer))) throw znFailure(client, answer, request);
      return decodeAnswer(answer, options);
    },
  };
}

export function serveZn(bsf: ZnProvider, options: DiameterServerOptions): Promise<Listening> {
  return serveDiameter(
    {
      ...ZN_SERVICE,
      name: "Zn",
      party: "BSF",
      async serve({ request, peer, access, identity }) {
        const zn = bsf.znFor(access.policyFor(peer, need(request.avps, "Origin-Host")));
        const avps = encodeAnswer(await zn.fetchKeys(decodeZnRequest(request.avps)));
        return { answer: answerTo(request, identity, SUCCESS, avps) };
      },
    },
    options,
  );
}
