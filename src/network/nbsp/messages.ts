// The JSON of bootstrapping-info-retrieval, TS 29.309 6.1.6.
import * as z from "zod";
import { fromHex, fromUtf8, hex } from "../../core/bytes.js";
import { isoTime, parseTime } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import type { Uss } from "../../gba/guss.js";
import { LIMITS } from "../../core/limits.js";
import { makeNafId, splitNafId } from "../../gba/naf-id.js";
import { printable } from "../../core/text.js";
import { nameIn } from "../../wire/diameter/dictionary.js";
import type { PeerOptions } from "../peers/dial.js";
import { keyTimes } from "../peers/zn-client.js";
import type { ZnAnswer, ZnRequest } from "../zn.js";

const KEY_CHOICES = { me: "ME_BASED_KEY", uicc: "UICC_BASED_KEY", either: "ME_UICC_BASED_KEYS" } as const;
const GBA_TYPES = { "3g": "3G_GBA", "2g": "2G_GBA", digest: "GBA_DIGEST" } as const;

const hexOf = (bytes: number): z.ZodType<Uint8Array, string> =>
  z
    .string()
    .regex(new RegExp(`^[0-9a-f]{${2 * bytes}}$`, "i"), `expected ${2 * bytes} hex digits`)
    .transform((text) => fromHex(text));
const dateTime = z.string().transform(parseTime).pipe(z.number("expected a date-time"));

const REQUEST = z.object({
  btId: z.string().min(1),
  nafId: z.object({ nafFqdn: z.string().min(1).max(253), uaSecProtId: hexOf(5) }),
  gbaUAware: z.boolean().optional(),
  gsIds: z.array(z.uint32()).optional(),
});

const USS = z.object({
  gsId: z.uint32(),
  gsType: z.uint32(),
  ueIds: z.array(z.object({ ueId: z.string() })).optional(),
  nafGroup: z.string().optional(),
  flags: z.array(z.object({ flag: z.uint32() })).optional(),
  keyChoice: z.enum(KEY_CHOICES).optional(),
});

const RESPONSE = z.object({
  meKeyMaterial: hexOf(32),
  uiccKeyMaterial: hexOf(32).optional(),
  keyExpiryTime: dateTime.optional(),
  bootstrappingInfoCreationTime: dateTime.optional(),
  ussList: z.array(z.object({ uss: USS })).optional(),
  gbaType: z.enum(GBA_TYPES).optional(),
  impi: z.string().optional(),
});

const PROBLEM = z.object({ cause: z.string().optional(), detail: z.string().optional() });

/** A body that does not fit its schema, with the `cause` and `invalidParams` of its ProblemDetails (TS 29.500 5.2.7.2). */
export class BadMessage extends RefusedError {
  constructor(
    fault: string,
    readonly problemCause = "INVALID_MSG_FORMAT",
    readonly invalidParams?: readonly { param: string; reason: string }[],
  ) {
    super("bad-nbsp", `the Nbsp message ${printable(fault)}`, { hint: "TS 29.309 6.1.6 gives its form." });
  }
}

function nestsWithin(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return true;
  return levels > 0 && Object.values(value).every((member) => nestsWithin(member, levels - 1));
}

function parse<T>(schema: z.ZodType<T>, body: Uint8Array): T {
  let json: unknown;
  try {
    json = JSON.parse(fromUtf8(body));
  } catch {
    // The parser's message quotes the text, which may hold a key.
    throw new BadMessage("is not JSON");
  }
  if (!nestsWithin(json, LIMITS.protocolBodyNesting)) {
    throw new BadMessage(`is over the limit of ${LIMITS.protocolBodyNesting} levels of nesting`);
  }
  const { data, error } = schema.safeParse(json, { reportInput: true });
  if (!error) return data;
  const [{ path, input }] = error.issues;
  if (path.length === 0) throw new BadMessage("is not a JSON object");
  const params = error.issues
    .slice(0, 8)
    .map((issue) => ({ param: `/${issue.path.join("/")}`, reason: issue.message }));
  if (input === undefined)
    throw new BadMessage(`has no valid ${params[0].param}`, "MANDATORY_IE_MISSING", params);
  const cause =
    path[0] === "btId" || path[0] === "nafId" ? "MANDATORY_IE_INCORRECT" : "OPTIONAL_IE_INCORRECT";
  throw new BadMessage(`has a bad ${params[0].param}: ${params[0].reason}`, cause, params);
}

/** The schema allows no empty array. */
const unlessEmpty = <T>(list: readonly T[]): readonly T[] | undefined => (list.length > 0 ? list : undefined);

export function encodeRequest({ btid, nafId, gbaUAware, serviceIds = [] }: ZnRequest): object {
  const { fqdn, uaProtocol } = splitNafId(nafId);
  return {
    btId: btid,
    nafId: { nafFqdn: fqdn, uaSecProtId: hex(uaProtocol) },
    gbaUAware,
    gsIds: unlessEmpty(serviceIds),
  };
}

export function decodeRequest(body: Uint8Array): ZnRequest {
  const { btId, nafId, gbaUAware = false, gsIds = [] } = parse(REQUEST, body);
  return { btid: btId, nafId: makeNafId(nafId.nafFqdn, nafId.uaSecProtId), gbaUAware, serviceIds: gsIds };
}

/**
 * 6.1.6.2.8 demands an identity. A USS that has none carries the B-TID, which tells the NAF nothing new:
 * leaving the USS out would lose its flags and its choice of key.
 */
function encodeUss({ id, type, uids, nafGroup, flags, keyChoice }: Uss, btid: string): object {
  return {
    gsId: id,
    gsType: type,
    ueIds: (unlessEmpty(uids) ?? [btid]).map((ueId) => ({ ueId })),
    nafGroup,
    flags: unlessEmpty(flags.map((flag) => ({ flag }))),
    keyChoice: keyChoice && KEY_CHOICES[keyChoice],
  };
}

function decodeUss(
  { gsId, gsType, ueIds = [], nafGroup, flags = [], keyChoice }: z.infer<typeof USS>,
  btid?: string,
): Uss {
  return {
    id: gsId,
    type: gsType,
    nafGroup,
    uids: ueIds.map(({ ueId }) => ueId).filter((ueId) => ueId !== btid),
    flags: flags.map(({ flag }) => flag),
    keyChoice: nameIn(KEY_CHOICES, keyChoice),
  };
}

export function encodeResponse(answer: ZnAnswer, btid: string): object {
  return {
    meKeyMaterial: hex(answer.ksExtNaf),
    uiccKeyMaterial: answer.ksIntNaf && hex(answer.ksIntNaf),
    keyExpiryTime: isoTime(answer.expires),
    bootstrappingInfoCreationTime: isoTime(answer.bootstrappedAt),
    ussList: unlessEmpty(answer.ussList.map((uss) => ({ uss: encodeUss(uss, btid) }))),
    gbaType: GBA_TYPES[answer.gbaType],
    impi: answer.impi,
  };
}

export function decodeResponse(body: Uint8Array, options: PeerOptions, btid?: string): ZnAnswer {
  const response = parse(RESPONSE, body);
  return {
    ksExtNaf: response.meKeyMaterial,
    ksIntNaf: response.uiccKeyMaterial,
    ...keyTimes(response.keyExpiryTime, response.bootstrappingInfoCreationTime, options),
    impi: response.impi,
    ussList: response.ussList?.map(({ uss }) => decodeUss(uss, btid)) ?? [],
    gbaType: nameIn(GBA_TYPES, response.gbaType) ?? "3g",
  };
}

/** Undefined for a body that is no ProblemDetails. */
export function decodeProblem(body: Uint8Array): z.infer<typeof PROBLEM> | undefined {
  try {
    return parse(PROBLEM, body);
  } catch {
    return undefined;
  }
}
