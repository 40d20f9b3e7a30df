import type { Command } from "commander";
import { EMPTY, fromBase64, fromHex, utf8 } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import { STANDARD_INPUT, readUserFile, readUserText } from "../../io/user-text.js";
import { explain } from "../../diagnose/explain/explain.js";
import { type Explanation, KINDS, type Kind } from "../../diagnose/explain/explanation.js";
import { readNonce } from "../../diagnose/explain/nonce.js";
import { MAX_PASTE_BYTES } from "../../diagnose/explain/paste.js";
import { badUsage, choiceValue, hexValue } from "../flags/values.js";
import { type OfflineFlags, addOfflineFlags, knownSubscriber } from "../flags/offline-keys.js";
import { print, table } from "../runtime/output.js";

interface Flags extends OfflineFlags {
  readonly as?: Kind;
  readonly rand?: Uint8Array;
  readonly nonce?: string;
  readonly response?: Uint8Array;
  readonly method?: string;
  readonly data?: string;
  readonly naf?: string;
  readonly ua?: Uint8Array;
  readonly ks?: Uint8Array;
  readonly key?: string;
  readonly res?: Uint8Array;
  readonly password?: string;
}

async function pasted(words: readonly string[], { data }: Flags): Promise<string> {
  if (words.length > 0 && words.join() !== "-") return words.join(" ");
  if (data === "@-") throw badUsage("-d @- takes standard input, so give the text as an argument");
  if (process.stdin.isTTY) process.stderr.write("Paste the text, and end it with Ctrl-D.\n");
  return readUserText(STANDARD_INPUT, { what: "the text", limitBytes: MAX_PASTE_BYTES });
}

function randOf({ rand, nonce }: Flags): Uint8Array | undefined {
  if (nonce === undefined) return rand;
  const challenge = readNonce(nonce)?.challenge;
  if (challenge) return challenge.rand;
  throw badUsage("--nonce is not RAND and AUTN in base64");
}

function nafKeyOf({ key }: Flags): Uint8Array | undefined {
  if (key === undefined) return undefined;
  const decoded = fromBase64(key);
  return decoded?.length === 32 ? decoded : fromHex(key, "--key", [32]);
}

async function bodyOf({ data }: Flags): Promise<Uint8Array> {
  if (!data?.startsWith("@")) return data === undefined ? EMPTY : utf8(data);
  return readUserFile(data === "@-" ? STANDARD_INPUT : data.slice(1), {
    what: "the body",
    limitBytes: LIMITS.authIntBodyBytes,
  });
}

function lines({ title, fields, findings, taken = [] }: Explanation): string[] {
  const rows = table(fields.map(({ name, value }) => [`  ${name}`, value]));
  const said = [...taken, ...findings];
  return [title, ...rows, ...(said.length > 0 ? ["", ...said] : [])];
}

function document({ kind, fields, verdict, findings, taken = [], line }: Explanation): object {
  const values = Object.fromEntries(fields.flatMap(({ key, value }) => (key ? [[key, value]] : [])));
  const shown = fields.map(({ name, value }) => ({ name, value }));
  return { kind, ...values, verdict: verdict ?? null, findings, fields: shown, taken, line };
}

async function run(words: string[], flags: Flags): Promise<void> {
  const { response, method, naf, ua, ks, res, showSecrets } = flags;
  let subscriber: ReturnType<typeof knownSubscriber> | undefined;
  const explanation = await explain(await pasted(words, flags), flags.as, {
    subscriber: () => (subscriber ??= knownSubscriber(flags)),
    impi: flags.impi,
    rand: randOf(flags),
    nafKey: nafKeyOf(flags),
    body: await bodyOf(flags),
    password: flags.password ?? (process.env.SIMSTRAP_PASSWORD || undefined),
    method: method?.toUpperCase(),
    response,
    naf,
    ua,
    ks,
    res,
    showSecrets,
  });
  const { others = [], omitted = 0 } = explanation;
  const inOrder = [...others, explanation].sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  const note = `Only the last ${inOrder.length} of ${inOrder.length + omitted} finds are explained. For an earlier one, paste less.`;
  const text = [...inOrder.map(lines), ...(omitted > 0 ? [[note]] : [])].flatMap((part) => ["", ...part]);
  print(flags, { ...document(explanation), others: others.map(document), omitted }, text.slice(1));
}

export function define(command: Command): void {
  command
    .argument(
      "[text...]",
      "a log, or a nonce, AUTS, Digest header, B-TID, APDU, status word or error code (default: standard input)",
    )
    .option("--as <kind>", `what the text is: ${KINDS.join(", ")}`, choiceValue("--as", ...KINDS))
    .option("--rand <hex>", "for an AUTS or an AUTN: the challenge's RAND", hexValue("--rand", 16))
    .option("--nonce <base64>", "for an AUTS: the challenge's nonce, in place of --rand")
    .option("--response <hex>", "for an APDU: the card's answer", hexValue("--response"))
    .option(
      "-X, --method <name>",
      "for Authorization: the request's method (default: the usual ones are tried)",
    )
    .option("-d, --data <text>", "its body under auth-int, @FILE, or @- for standard input")
    .option("--naf <host[:port]>", "the NAF's name (default: from the realm)")
    .option(
      "--ua <hex>",
      "the Ua identifier that the NAF expects (default: any valid one)",
      hexValue("--ua", 5),
    )
    .option("--res <hex>", "the RES that the BSF expects, in place of K", hexValue("--res"))
    .option("--ks <hex>", "Ks, in place of K; it needs --impi", hexValue("--ks", 32))
    .option("--key <key>", "the NAF's key in hex or base64, in place of K")
    .option("--password <text>", "a plain Digest password (or SIMSTRAP_PASSWORD)");
  addOfflineFlags(command).action(run);
}
