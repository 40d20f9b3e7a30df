import { BoundedMap } from "../../core/bounded-map.js";
import { fromUtf8, hex, utf8 } from "../../core/bytes.js";
import { flipRes } from "../../crypto/gba.js";
import { digestOf, readCredentials } from "../../network/http/digest.js";
import { AKA_V1_MD5, decodeAkaNonce } from "../../wire/digest/gba.js";
import { parseAuthorization } from "../../wire/digest/header.js";
import { type Wrapper, editProof } from "./wrapper.js";

const REMEMBERED_VECTORS = 10_000;

/** Changes the body of the BSF's 200 OK, and computes rspauth again so that it matches the new body. */
export function editBootstrappingInfo(edit: (xml: string) => string): Wrapper {
  const xresByRand = new BoundedMap<string, Uint8Array>(REMEMBERED_VECTORS);
  return {
    async zh(request, next) {
      const answer = await next(request);
      if (answer.vector) xresByRand.set(hex(answer.vector.rand), answer.vector.xres);
      return answer;
    },
    async ub(request, next, lab) {
      const reply = await next(request);
      const parameters = { algorithm: AKA_V1_MD5, ...parseAuthorization(request.headers.authorization) };
      const credentials = readCredentials(request, parameters, {
        qops: ["auth-int"],
        algorithms: [AKA_V1_MD5],
      });
      if (reply.status !== 200 || typeof credentials === "string") return reply;
      const rand = decodeAkaNonce(credentials.nonce)?.rand;
      const xres = rand && xresByRand.get(hex(rand));
      const digest = (xres ? [xres, flipRes(xres)] : [])
        .map((password) => digestOf(credentials, password))
        .find((each) => each.response("GET") === credentials.response);
      if (!digest) return reply;
      const body = utf8(edit(fromUtf8(reply.body)));
      const sign = editProof(() => ({ rspauth: digest.rspauth(body) }));
      return sign(request, () => Promise.resolve({ ...reply, body }), lab);
    },
  };
}
