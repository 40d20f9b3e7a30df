// Giving a page the JavaScript API of TS 33.222 D.3.1.
import { concat, toBuffer, utf8 } from "../../core/bytes.js";
import { markup } from "../../html/markup.js";

export const OWN_PATHS = "/.simstrap/";
export const API_PATH = `${OWN_PATHS}gba.js`;
export const TOKEN_PATH = `${OWN_PATHS}token`;

/** GBAError's codes, which the specification leaves open. */
export const ERROR_CODES = { failed: 1, tooManyBootstraps: 2, noGateway: 3 } as const;

export const API_SCRIPT = `Object.defineProperty(document, "gba", {
  enumerable: true,
  value: Object.freeze({
    getGBAToken(success, failure, options) {
      const url = self.origin + "${TOKEN_PATH}" + (options?.forceBootstrap ? "?force" : "");
      fetch(url, { method: "POST" })
        .then((response) => response.json())
        .catch(() => ({ code: ${ERROR_CODES.noGateway}, message: "the gateway gave no answer" }))
        .then((answer) => (answer.token ? success : failure)?.(Object.freeze(answer)));
    },
  }),
});
`;

/** What must stay first, or the browser would change its encoding or fall into quirks mode. */
const PROLOGUE = /^(?:\xef\xbb\xbf)?(?:(?:[\t\n\f\r ]|<!--(?:(?!-->)[^])*-->|<\?[^>]*>)*<!doctype[^>]*>)?/i;
const MAX_PROLOGUE_BYTES = 16 * 1024;

/** The page, with the API ahead of its own scripts. */
export function withApi(page: Uint8Array, nonce: string): Uint8Array {
  const [{ length }] = PROLOGUE.exec(toBuffer(page).toString("latin1", 0, MAX_PROLOGUE_BYTES)) ?? [""];
  const script = utf8(markup`<script src="${API_PATH}" nonce="${nonce}"></script>`.toString());
  return concat(page.subarray(0, length), script, page.subarray(length));
}

/** A Content-Security-Policy that also lets the API load and ask for tokens, and allows nothing else that it did not. */
export function allowingApi(header: string, origin: string, nonce: string): string {
  const widen = (directive: string): string => {
    const [name, ...sources] = directive.trim().split(/\s+/);
    if (!/^(default-src|script-src(-elem)?|connect-src)$/i.test(name)) return directive.trim();
    const kept = sources.filter((source) => source.toLowerCase() !== "'none'");
    // A nonce would switch off 'unsafe-inline', so it is added only where the policy ignores source addresses.
    const byNonce = kept.some((source) => source.toLowerCase() === "'strict-dynamic'")
      ? [`'nonce-${nonce}'`]
      : [];
    return [name, ...kept, origin + OWN_PATHS, ...byNonce].join(" ");
  };
  return header
    .split(",")
    .map((policy) => policy.split(";").map(widen).join("; "))
    .join(", ");
}
