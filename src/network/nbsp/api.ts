// The HTTP details that Nbsp's client and server share, TS 29.309 6.1.1 and 6.1.2.
import type { Http2Stream } from "node:http2";
import { RefusedError } from "../../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../../core/limits.js";
import type { Party, TraceEvent } from "../../core/trace.js";

export const RETRIEVAL_PATH = "/nbsp-gba/v1/bootstrapping-info-retrieval";
export const JSON_TYPE = "application/json";
export const PROBLEM_TYPE = "application/problem+json";
/** The cause of a 404 that is about the path, and not the B-TID (TS 29.500 5.2.7.2). */
export const NO_SUCH_PATH = "RESOURCE_URI_STRUCTURE_NOT_FOUND";

export function readStream(stream: Http2Stream): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let room: number = LIMITS.protocolBodyBytes;
    stream.on("data", (chunk: Buffer) => {
      if ((room -= chunk.length) >= 0) chunks.push(chunk);
      else reject(overLimit(RefusedError, "the Nbsp message", sizeText(LIMITS.protocolBodyBytes)));
    });
    // Node also emits `end` for a stream that was cut short.
    stream.on("end", () => !stream.rstCode && resolve(Buffer.concat(chunks)));
    stream.on("error", reject);
    stream.on("close", () => reject(new Error("the stream was closed before its end")));
  });
}

export function messageEvent(from: Party, to: Party, name: string, json: object): TraceEvent {
  const fields = Object.entries(json)
    .filter(([, value]) => value !== undefined)
    .map(([member, value]) => ({
      name: member,
      value: typeof value === "string" ? value : JSON.stringify(value),
      secret: member.endsWith("KeyMaterial"),
    }));
  return { type: "message", from, to, name: `Nbsp ${name}`, fields };
}
