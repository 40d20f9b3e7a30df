import { HIDDEN_KEY, keysIn } from "../../core/text.js";

/**
 * A message without the keys that the user typed. One that went to the wrong flag, argument or variable
 * would come back as a bad IMSI, a missing file or an unknown host, and end up in a log.
 */
export function withoutTypedKeys(message: string): string {
  const variables = Object.entries(process.env).filter(([name]) => name.startsWith("SIMSTRAP_"));
  const typed = [...process.argv.slice(2), ...variables.map(([, value]) => value ?? "")];
  return typed
    .flatMap(keysIn)
    .sort((a, b) => b.length - a.length)
    .reduce((text, key) => text.replace(new RegExp(key.replaceAll("+", "\\+"), "gi"), HIDDEN_KEY), message);
}
