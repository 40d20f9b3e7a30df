// Finds the password and the form of the computation that reproduce a Digest response.
import { hash } from "node:crypto";
import { EMPTY, concat, utf8 } from "../core/bytes.js";
import { LIMITS } from "../core/limits.js";
import type { Parameters } from "../wire/digest/header.js";
import { Digest, digestAlgorithm } from "../wire/digest/response.js";

export interface DigestRequest {
  readonly parameters: Parameters;
  readonly method: string;
  readonly body: Uint8Array;
}

/** One way in which a client may have worked. The right way has no mistakes. No mistake names a secret. */
export interface Guess {
  readonly password: Uint8Array | string;
  readonly mistakes: readonly string[];
}

interface Form {
  /** What follows H(A1) and the nonce in the last hash. */
  readonly tail: string;
  readonly mistake?: string;
}

/** RFC 7616 3.4.1 and 3.4.3, and the ways to get them wrong. The body is hashed once, for all the guesses. */
function formsOf(
  { parameters, method, body }: DigestRequest,
  h: (data: Uint8Array | string) => string,
): Form[] {
  const { uri = "", qop, nc = "", cnonce = "" } = parameters;
  const a2 = `${method}:${uri}`;
  const [plain, withBody] = [h(a2), h(`${a2}:${h(body)}`)];
  const tailFor = (token: string | undefined, ha2 = token === "auth-int" ? withBody : plain): string =>
    token === undefined ? ha2 : `${nc}:${cnonce}:${token}:${ha2}`;

  const named = (token: string | undefined): string => (token === undefined ? "no qop" : `qop=${token}`);
  const declared = qop === undefined || /^auth(-int)?$/.test(qop) ? named(qop) : "something else";
  const forms: Form[] = [{ tail: tailFor(qop) }];
  for (const token of ["auth", "auth-int", "auth,auth-int", undefined]) {
    const mistake = `it is computed with ${named(token)}, and the header has ${declared}`;
    if (token !== qop) forms.push({ tail: tailFor(token), mistake });
  }
  const add = (ha2: string, mistake: string): void => void forms.push({ tail: tailFor(qop, ha2), mistake });
  if (qop === "auth") add(withBody, "the hash of the body is in A2, where only auth-int has it");
  if (qop !== "auth-int") return forms;
  add(plain, "the hash of the body is left out of A2, where auth-int needs it");
  add(h(`${a2}:${h(EMPTY)}`), "an empty body is hashed in place of the request's");
  if (body.length <= LIMITS.protocolBodyBytes) {
    add(h(concat(utf8(`${a2}:`), body)), "the body is put into A2 as it is, and not as its hash");
  }
  return forms;
}

/** The first guess that gives the header's response, with any mistake of form added. All are tried, fit or not. */
export function reproduce<Tried extends Guess>(
  request: DigestRequest,
  guesses: readonly Tried[],
): Tried | undefined {
  const { username = "", realm = "", nonce = "", uri = "", cnonce, response = "" } = request.parameters;
  const algorithm = digestAlgorithm(request.parameters.algorithm);
  if (!algorithm) return undefined;
  const h = (data: Uint8Array | string): string => hash(algorithm.hash, data, "hex");
  const forms = formsOf(request, h);
  const wanted = response.toLowerCase();
  let found: Tried | undefined;
  for (const guess of guesses) {
    const { ha1 } = new Digest({ algorithm, username, realm, nonce, uri, cnonce, password: guess.password });
    for (const { tail, mistake } of forms) {
      if (h(`${ha1}:${nonce}:${tail}`) !== wanted) continue;
      found ??= mistake === undefined ? guess : { ...guess, mistakes: [...guess.mistakes, mistake] };
    }
  }
  return found;
}
