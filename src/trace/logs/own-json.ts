// simstrap's JSON lines: those of a trace, and those of `apdu --json`, which have no type.
import { z } from "zod";
import { EMPTY, fromBase64, utf8 } from "../../core/bytes.js";
import type { TraceEvent } from "../../core/trace.js";
import { type Captured, badCapture } from "../capture/packet.js";
import { PARTIES, attempt } from "../entry.js";
import { type Dialect, type Line, badLine, bytesOf, found } from "./dialect.js";

const VERSION = 1;
const [text, party] = [z.string(), z.enum(PARTIES)];
const arrow = { from: party, to: party };
const http = {
  ...arrow,
  url: text,
  headers: z.array(z.tuple([text, text])),
  body: text.optional(),
  bodyBase64: text.optional(),
};
const field = z.object({ name: text, value: text, secret: z.boolean().optional() });

const RECORD = z.discriminatedUnion("type", [
  z.object({ type: z.literal("atr"), atr: text.optional() }),
  z.object({ type: z.literal("apdu"), command: text, data: text, sw: text }),
  z.object({ type: z.literal("http-request"), ...http, method: text }),
  z.object({ type: z.literal("http-response"), ...http, status: z.int(), reason: text }),
  z.object({
    type: z.literal("message"),
    ...arrow,
    name: text,
    fields: z.array(field),
    diameter: text.optional(),
  }),
  z.object({ type: z.literal("note"), party, level: z.enum(["info", "warn"]), text }),
  z.object({
    type: z.literal("outcome"),
    party,
    operation: text,
    result: text,
    subject: text.optional(),
    reason: text.optional(),
  }),
]);

function eventOf(record: z.infer<typeof RECORD>, line: Line): TraceEvent {
  switch (record.type) {
    case "atr":
      return { type: "atr", atr: record.atr === undefined ? EMPTY : bytesOf(record.atr, line) };
    case "apdu": {
      const [command, response] = [record.command, record.data + record.sw].map((hex) => bytesOf(hex, line));
      return { type: "apdu", command, response };
    }
    case "http-request":
    case "http-response": {
      const { body, bodyBase64, ...rest } = record;
      if (body !== undefined) return { ...rest, body: utf8(body) };
      return bodyBase64 === undefined ? rest : { ...rest, body: fromBase64(bodyBase64) };
    }
    case "message": {
      const { diameter, ...rest } = record;
      return diameter === undefined ? rest : { ...rest, diameter: bytesOf(diameter, line) };
    }
    default:
      return record;
  }
}

export class OwnJsonLog implements Dialect {
  readonly name = "simstrap's JSON";

  recognises(line: string): boolean {
    const has = (member: string): boolean => line.includes(`"${member}":`);
    return /^\s*\{/.test(line) && ((has("version") && has("time")) || has("sw") || has("reset"));
  }

  read(line: Line): Captured[] {
    if (!/^\s*\{/.test(line.text)) return [];
    const value = attempt(() => JSON.parse(line.text) as Record<string, unknown>);
    if (!value) throw badLine(line, "has broken JSON");
    if (typeof value.version === "number" && value.version > VERSION) {
      throw badCapture(`is a trace of version ${value.version}`, "Read it with a newer simstrap.");
    }
    const type = value.type ?? ("sw" in value ? "apdu" : "reset" in value ? "atr" : undefined);
    if (type === undefined) return [];
    const { data, error } = RECORD.safeParse({ ...value, type });
    if (error) throw badLine(line, `has an event whose "${String(error.issues[0].path[0])}" is wrong`);
    const time = typeof value.time === "string" ? Date.parse(value.time) : NaN;
    return [found(eventOf(data, line), Number.isNaN(time) ? line : { ...line, time })];
  }

  end(): Captured[] {
    return [];
  }
}
