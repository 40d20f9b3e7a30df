// Conditional requests, RFC 9110 13.
import type { IncomingMessage } from "node:http";
import { type Reply, bareReply, refusal } from "./reply.js";

const tagsIn = (list: string): string[] => list.match(/(?:W\/)?"[^"]*"/g) ?? [];

/** 13.2.2: the reply if a condition fails for a resource that exists, and has this strong ETag. */
export function failedPrecondition({ method, headers }: IncomingMessage, etag: string): Reply | undefined {
  const { "if-match": wanted = "*", "if-none-match": unwanted = "" } = headers;
  if (wanted !== "*" && !tagsIn(wanted).includes(etag))
    return refusal(412, { result: "changed", reason: `If-Match does not name the current ETag, ${etag}` });
  if (unwanted !== "*" && !tagsIn(unwanted).some((tag) => tag === etag || tag === `W/${etag}`))
    return undefined;
  if (method === "GET" || method === "HEAD") return bareReply(304, [["ETag", etag]]);
  return refusal(412, { result: "exists", reason: "If-None-Match matches the document, which exists" });
}
