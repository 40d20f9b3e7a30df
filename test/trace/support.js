import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TraceDecoder, openTrace } from "#test/index/trace.js";
import { scratch } from "#test/support/process.js";
import { bytes } from "#test/support/vectors.js";

// Test set 1 of TS 35.208.
export const RAND = "23553cbe9637a89d218ae64dae47bf35";
export const AUTN = "55f328b43577b9b94a9ffac354dfafb3";
export const RES = "a54211d5e3ba50bf";
export const CK = "b40ba9a3c58b2a05bbf0d987b21bf8cb";
export const IK = "f769bcd751044604127672711c6d3441";
export const NAF_KEY = "4094a46a7fa92e916e1858566cedc06f8b8c8fb7102763ad1f7ba3bef4914d46";
export const BTID = "I1U8vpY3qJ0hiuZNrke/NQ==@bsf.example";

export const ascii = (text) => Buffer.from(text).toString("hex");
export const apdu = (command, response = "9000") => ({
  type: "apdu",
  command: bytes(command),
  response: bytes(response),
});
export const ATR = { type: "atr", atr: bytes("3b00") };
export const SELECT_USIM = apdu("00a4040c 07 a0000000871002");
export const AKA = `00880081 22 10${RAND} 10${AUTN}`;
export const AKA_ANSWER = `db 08${RES} 10${CK} 10${IK}`.replaceAll(" ", "");

const message = ({ body, headers = {}, url = "http://naf.example/", ...rest }) => ({
  url,
  headers: Object.entries(headers),
  body: body === undefined ? undefined : Buffer.from(body),
  ...rest,
});
export const request = (parts) =>
  message({ type: "http-request", from: "ME", to: "NAF", method: "GET", ...parts });
export const response = (parts) =>
  message({ type: "http-response", from: "NAF", to: "ME", status: 200, reason: "OK", ...parts });

export function decodeAll(events, showSecrets = false) {
  const decoder = new TraceDecoder(showSecrets);
  return events.map((event) => decoder.decode(event));
}

export const fieldValues = ({ fields }) => Object.fromEntries(fields.map(({ name, value }) => [name, value]));

/** Traces the events to a new file, a millisecond apart from the start of 2024, and returns its path. */
export async function traceFile(ending, events, options) {
  const file = join(scratch(), `trace.${ending}`);
  let now = Date.UTC(2024, 0);
  const opened = await openTrace({ files: [file], clock: () => now++, ...options });
  events.forEach(opened.trace);
  await opened.close();
  return file;
}

export const jsonLines = (text) => text.trimEnd().split("\n").map(JSON.parse);

/** The forms in which a secret, given in hex, is found in an output. White space and wrapping do not hide one. */
export function formsFound(output, secret) {
  const text = Buffer.from(output).toString("latin1");
  const raw = Buffer.from(secret, "hex");
  const joined = text.replace(/\s/g, "");
  const found = {
    raw: text.includes(raw.toString("latin1")),
    hex: joined.toLowerCase().includes(secret),
    base64: joined.includes(raw.toString("base64").replace(/=+$/, "")),
  };
  return Object.keys(found).filter((form) => found[form]);
}

export const ENDINGS = ["pcapng", "html", "jsonl"];

export async function everyFile(events, options) {
  const paths = await Promise.all(ENDINGS.map((ending) => traceFile(ending, events, options)));
  return paths.map((path) => readFileSync(path));
}
