// Advice names an option as its reader would give it: `timeoutMs` in a program, and --timeout on the command line.
// The choice holds for the whole process, so that it reaches errors, warnings, logs and reports alike.

/** The options whose flag is not their name in kebab case. */
const FLAGS: Readonly<Record<string, string>> = {
  ca: "--cacert",
  "certificate.cert": "--cert",
  "certificate.key": "--key",
  psk: "--psk-file",
  timeoutMs: "--timeout",
  uaProtocol: "--ua",
  useLastPinTry: "--last-pin-try",
  verbose: "-v",
  veryVerbose: "-vv",
};

let isCommandLine = false;

/** The command line calls this before it loads a command, since some advice is worded as its module loads. */
export function nameOptionsAsFlags(): void {
  isCommandLine = true;
}

/** Names an option, by its name in the library, and perhaps a value to give it. */
export function option(name: string, value?: string): string {
  if (!isCommandLine) return value === undefined ? `\`${name}\`` : `\`${name}: "${value}"\``;
  const flag = FLAGS[name] ?? `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
  return value === undefined ? flag : `${flag} ${value}`;
}

/** Words that hold only on the command line, such as the name of an environment variable. */
export function onCommandLine(words: string): string {
  return isCommandLine ? words : "";
}

/** Says how to see `what` in a trace, for which the library has no option. */
export function traceHint(what: string): string {
  return isCommandLine
    ? `Add -vv to see ${what}.`
    : `Trace the same step with the simstrap command to see ${what}.`;
}
