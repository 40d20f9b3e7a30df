// The user's client, as a command for the shell.
import { spawn } from "node:child_process";
import { InputError, messageOf } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { printable } from "../../core/text.js";

/** The client's settings. Each is a {placeholder}, and an environment variable with the prefix SIMSTRAP_. */
export const SETTINGS = ["url", "bsf", "cacert", "card", "home", "imsi", "impi", "k", "opc", "sqn"] as const;
export type Settings = Readonly<Record<(typeof SETTINGS)[number], string>>;

export interface ClientExit {
  /** Undefined for a client that had to be stopped, or that a signal ended. */
  readonly status: number | undefined;
  /** How it ended, in words. */
  readonly how: string;
}

/** Fetches `settings.url` once with GBA. */
export type Client = (settings: Settings) => Promise<ClientExit>;

const KEPT_CHARACTERS = 2000;
/** The shell's statuses for a program that cannot be run, and for one that is not there. */
const NOT_RUN = [126, 127];

const variableOf = (name: string): string => `SIMSTRAP_${name.toUpperCase()}`;
const PIECE = new RegExp(String.raw`\\.|\$\{|["']|\{(${SETTINGS.join("|")})\}`, "gs");

/** Turns each placeholder into a reference to its variable, so that the shell never parses a value. */
export function withVariables(command: string): string {
  let open = "";
  let script = "";
  let done = 0;
  PIECE.lastIndex = 0;
  for (let match = PIECE.exec(command); match; match = PIECE.exec(command)) {
    const [piece, name] = match;
    // Inside single quotes, a backslash escapes nothing.
    if (open === "'" && piece.startsWith("\\")) PIECE.lastIndex--;
    else if (piece === open) open = "";
    else if (open === "" && /^["']$/.test(piece)) open = piece;
    if (!name) continue;
    const reference = `\${${variableOf(name)}}`;
    script += command.slice(done, match.index) + (open === '"' ? reference : `${open}"${reference}"${open}`);
    done = PIECE.lastIndex;
  }
  return script + command.slice(done);
}

function environment(settings: Settings): NodeJS.ProcessEnv {
  const { no_proxy: lower, NO_PROXY: upper } = process.env;
  const direct = [new URL(settings.bsf).hostname, new URL(settings.url).hostname, lower ?? upper ?? []]
    .flat()
    .join();
  const own = Object.fromEntries(SETTINGS.map((name) => [variableOf(name), settings[name]]));
  return { ...process.env, no_proxy: direct, NO_PROXY: direct, ...own };
}

/** The end of the client's output. Keys are masked first, since truncation could leave half of one unmasked. */
function outputTail(output: string, { k, opc }: Settings): string {
  const masked = [k, opc].reduce(
    (text, key) => (key ? text.replace(new RegExp(key, "gi"), "***") : text),
    output,
  );
  const words = masked.trim().split("\n").slice(-3).join(" / ").slice(-300);
  return words && `, saying: ${printable(words)}`;
}

/** Each run has a process group of its own, which is ended at the deadline, at `signal`, and after the run. */
export function shellClient(command: string, timeoutMs: number, signal?: AbortSignal): Client {
  const script = withVariables(command);
  return (settings) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const env = environment(settings);
      const child = spawn("sh", ["-c", script], { env, detached: true, stdio: ["ignore", "ignore", "pipe"] });
      let output = "";
      let late = false;
      const stop = (): void => {
        try {
          if (child.pid !== undefined) process.kill(-child.pid, "SIGKILL");
        } catch {
          // The whole group has ended already.
        }
      };
      // A daemon that left the group may still hold the pipe.
      const cut = (): void => void (stop(), child.stderr.destroy());
      const timer = setTimeout(() => ((late = child.exitCode === null), cut()), timeoutMs);
      signal?.addEventListener("abort", cut);
      child.stderr
        .setEncoding("utf8")
        .on("data", (text: string) => (output = (output + text).slice(-KEPT_CHARACTERS)));
      child.on("error", (cause) => reject(cannotRun(`: ${messageOf(cause)}`))).on("exit", stop);
      child.on("close", (status, ender) => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", cut);
        const said = outputTail(output, settings);
        if (signal?.aborted) reject(signal.reason as Error);
        else if (status !== null && NOT_RUN.includes(status)) reject(cannotRun(said));
        else if (status !== null) resolve({ status, how: `ended with status ${status}${said}` });
        else
          resolve({
            status: undefined,
            how: (late ? `was stopped after ${timeoutMs / 1000} s` : `ended by ${ender}`) + said,
          });
      });
    });
}

function cannotRun(said: string): InputError {
  return new InputError("cannot-exec", `the shell could not run the client${said}`, {
    hint: `${option("exec")} takes a command for sh, such as './client {bsf} {url}'.`,
  });
}
