// Whether the response of an Authorization header verifies, and if not, which mistake reproduces it.
import { fromBase64, fromHex, hex } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { splitNafId } from "../../gba/naf-id.js";
import { parseGbaRealms } from "../../wire/digest/gba.js";
import type { Parameters } from "../../wire/digest/header.js";
import { reproduce } from "../digest.js";
import { AUTS_LENGTHS, checkAuts, checkChallenge } from "./aka.js";
import { namesAka } from "./challenge.js";
import { type Variant, faultsOfForm, methodsFor, variantsOf } from "./digest-faults.js";
import { type Check, type Clues, type Explanation, combined, faulty, rows, sentence } from "./explanation.js";
import { readNonce } from "./nonce.js";
import { type NamedGuess, searchFor } from "./password-search.js";

/** What the paste says of a header. */
interface Origin {
  /** It was cut short, or put together from a log's fields. */
  readonly partial?: boolean;
  readonly method?: string;
  /** The IMPIs that stand anywhere in the paste. */
  readonly users: readonly string[];
}

/** Each guess hashes the header's values again, and no honest client sends this much. */
const MAX_HEADER_CHARACTERS = 4096;

const unchecked = (...findings: string[]): Check => ({ fields: [], findings });

/** The header, with each likely user and realm where the log does not give them. */
async function completions(parameters: Parameters, { users }: Origin, clues: Clues): Promise<Variant[]> {
  const { username, realm, uri = "" } = parameters;
  const names = username
    ? [username]
    : [clues.impi ?? [], (await clues.subscriber())?.impis ?? [], users].flat();
  return [...new Set(names)].flatMap((name) => {
    const realms =
      realm === undefined ? [name, uri].map((text) => text.replace(/^.*@|^sips?:/, "")) : [realm];
    return [...new Set(realms)].map((one) => ({ parameters: { ...parameters, username: name, realm: one } }));
  });
}

function verdictOn({ key, nafId, impi, mistakes }: NamedGuess, method: string, assumed: string): Check {
  const fields = rows({ method: ["method", method], impi: ["IMPI", impi], nafId: ["NAF_Id", nafId] });
  if (mistakes.length > 0) {
    const findings = [`The response is wrong. This reproduces it${assumed}:`, ...mistakes.map(sentence)];
    return { fields, verdict: "mistake", findings };
  }
  const parts = nafId && splitNafId(nafId);
  const how = parts
    ? `, for ${parts.fqdn} and the Ua identifier ${hex(parts.uaProtocol)}`
    : ` and the method ${method}`;
  return { fields, verdict: "verifies", findings: [`The response verifies with ${key}${how}${assumed}.`] };
}

/** The header as it is with every guess, and then what the client may have hashed instead, with the likeliest. */
function search(
  headers: readonly Variant[],
  groups: Iterable<NamedGuess[]>,
  clues: Clues,
  given: Parameters,
): Check | undefined {
  const { method: stated, body } = clues;
  const methods = methodsFor(given.uri);
  const attempt = (
    variants: readonly Variant[],
    tried: readonly string[],
    guesses: NamedGuess[],
  ): Check | undefined => {
    for (const { parameters, mistake } of variants) {
      for (const method of tried) {
        const found = reproduce({ parameters, method, body }, guesses);
        if (!found) continue;
        // RFC 3261 22.1: an ACK repeats the credentials of its INVITE.
        const isRight =
          stated === undefined || method === stated || (stated === "ACK" && method === "INVITE");
        const ofMethod = isRight
          ? []
          : `it is computed with the method ${method}, and the request has ${stated}`;
        const assumed = ["username", "realm"]
          .filter((name) => given[name] === undefined)
          .map((name) => `, taking the ${name} to be ${parameters[name]}`);
        return verdictOn(
          { ...found, mistakes: [found.mistakes, mistake ?? [], ofMethod].flat() },
          method,
          assumed.join(""),
        );
      }
    }
    return undefined;
  };
  let likeliest: NamedGuess[] | undefined;
  for (const guesses of groups) {
    likeliest ??= guesses;
    const check = attempt(headers, stated ? [stated] : methods, guesses);
    if (check) return check;
  }
  const right = likeliest?.filter(({ mistakes }) => mistakes.length === 0) ?? [];
  const variants = headers.flatMap((header) => [header, ...variantsOf(header.parameters)]);
  return attempt(variants, stated ? [stated, ...methods] : methods, right);
}

/** The keys are blamed only when nothing else is left. */
function noFit(parameters: Parameters, { partial }: Origin, clues: Clues): Check {
  const { qop, uri } = parameters;
  const needed = ["username", "realm", "uri", "qop", ...(qop ? ["nc", "cnonce"] : [])];
  const absent = partial ? needed.filter((name) => parameters[name] === undefined) : [];
  if (absent.length > 0) {
    const advice = absent.includes("username") ? `Give ${option("impi")}, or paste` : "Paste";
    return unchecked(
      `The response cannot be checked, since the text has no ${absent.join(" and no ")}. ${advice} the whole header.`,
    );
  }
  const doubts = [
    faultsOfForm(parameters, partial === true).length > 0 &&
      "Mend the header first: the client may have hashed other values than it sent.",
    qop === "auth-int" &&
      clues.body.length === 0 &&
      `Only an empty body was tried. If the request had one, give it with ${option("data")}.`,
  ].filter((doubt) => typeof doubt === "string");
  const methods = clues.method
    ? []
    : [`The methods tried are ${methodsFor(uri).join(", ")}; ${option("method")} gives another.`];
  const findings = [
    "The response does not verify, and none of the usual mistakes reproduces it.",
    ...methods,
    ...(doubts.length > 0 ? doubts : ["The client probably has other keys, or another password."]),
  ];
  return { fields: [], verdict: "no-fit", findings };
}

async function checkResponse(parameters: Parameters, origin: Origin, clues: Clues): Promise<Check> {
  if (!parameters.response) {
    if (origin.partial)
      return unchecked(
        "The text is cut short before the response. Paste the whole header, or its decoded fields.",
      );
    return unchecked(
      parameters.nonce
        ? "It has a nonce and no response. A client in IMS answers so when its card refuses the MAC; or the text is cut short."
        : "It has no response. This is the first request of Ub, which only names the user.",
    );
  }
  if (Object.values(parameters).join("").length > MAX_HEADER_CHARACTERS)
    return unchecked(
      `The response is not checked, since the header has over ${MAX_HEADER_CHARACTERS} characters.`,
    );
  const groups = await searchFor(parameters, parseGbaRealms(parameters.realm ?? "").at(0), clues);
  if (typeof groups === "string") return unchecked(groups);
  const headers = await completions(parameters, origin, clues);
  return search(headers, groups, clues, parameters) ?? noFit(parameters, origin, clues);
}

/** RFC 3310 3.4 */
async function checkAutsParameter(
  text: string,
  rand: Uint8Array | undefined,
  clues: Clues,
): Promise<Check | undefined> {
  if (/^[\da-f]{28}$/i.test(text))
    return combined(
      faulty(["auts is hex, and must be base64."]),
      await checkAuts(fromHex(text), rand, clues),
    );
  const auts = fromBase64(text);
  return auts && AUTS_LENGTHS.includes(auts.length)
    ? checkAuts(auts, rand, clues)
    : faulty(["auts is not 14 bytes in base64."]);
}

export async function explainAuthorization(
  parameters: Parameters,
  clues: Clues,
  origin: Origin,
): Promise<Explanation> {
  const { username, realm, nonce = "", uri, algorithm, qop, auts } = parameters;
  const gba = parseGbaRealms(realm ?? "").length > 0;
  const inNonce = gba ? undefined : readNonce(nonce);
  // Logs and some clients leave the algorithm out, and then only the nonce's length speaks for AKA.
  const mayBeAka = algorithm === undefined && clues.password === undefined && !inNonce?.fault;
  const read =
    namesAka(algorithm) || (mayBeAka && (origin.partial || !inNonce?.challenge.serverData?.length))
      ? inNonce
      : undefined;
  const fields = rows({
    username: [gba ? "B-TID" : "user", username],
    realm: ["realm", realm],
    uri: ["uri", uri],
    algorithm: ["algorithm", algorithm],
    qop: ["qop", qop],
  });
  return {
    kind: "authorization",
    title: `An Authorization header${gba ? " on Ua" : read ? " with Digest AKA, as on Ub" : ""}`,
    ...combined(
      { fields, findings: [] },
      faulty([read?.fault, ...faultsOfForm(parameters, origin.partial === true)]),
      read && (await checkChallenge(read.challenge, clues)),
      auts ? await checkAutsParameter(auts, read?.challenge.rand, clues) : undefined,
      await checkResponse(parameters, origin, { ...clues, method: clues.method ?? origin.method }),
    ),
  };
}
