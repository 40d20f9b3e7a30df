// Parses the response of a server that echoes the request's headers.
import type { HeaderLines } from "../../core/trace.js";

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A JSON object of headers, alone or under `headers`, or lines of `Name: value`. */
export function parseEchoedHeaders(text: string): HeaderLines {
  const document = parseJson(text);
  if (!isObject(document)) {
    return text.split(/\r?\n/).flatMap((line) => {
      const [, name, value] = /^([\w-]+):(.*)$/.exec(line) ?? [];
      return name ? [[name, value.trim()] as const] : [];
    });
  }
  return Object.entries(isObject(document.headers) ? document.headers : document).flatMap(([name, values]) =>
    [values].flat().flatMap((value) => (typeof value === "string" ? [[name, value] as const] : [])),
  );
}
