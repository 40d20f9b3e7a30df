// The shell at a terminal, with history and completion.
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pathText } from "../../../apdu/catalogue/paths.js";
import { UnreachableError } from "../../../core/errors.js";
import { reportFailure } from "../../runtime/failure.js";
import { homeFolder } from "../../runtime/home.js";
import { Interrupted } from "../../runtime/interrupt.js";
import { flushOut } from "../../runtime/standard-output.js";
import { complete } from "./complete.js";
import { HISTORY_LINES, mayRemember, readHistory, writeHistory } from "./history.js";
import { type Shell, runLine } from "./run-line.js";

/**
 * Resolves to the lines that were typed or pasted, or to undefined at the end of the input. The terminal is given back
 * in between, so that a command can ask its own questions and Ctrl-C can stop it.
 */
function nextLines(shell: Shell, history: readonly string[]): Promise<string[] | undefined> {
  const reader = createInterface({
    input: process.stdin,
    output: process.stderr,
    terminal: true,
    prompt: `${pathText(shell.card.files.directory)}> `,
    history: [...history],
    historySize: HISTORY_LINES,
    completer: (line: string) => complete(shell, line),
  });
  const lines: string[] = [];
  return new Promise((resolve) => {
    reader.on("line", (line) => lines.push(line) === 1 && setImmediate(() => reader.close()));
    reader.on("SIGINT", () => {
      lines.push("");
      process.stderr.write("^C\n");
      reader.close();
    });
    reader.on("close", () => resolve(lines.length > 0 ? lines : undefined));
    reader.prompt();
  });
}

export async function runAtTerminal(shell: Shell): Promise<void> {
  const file = join(homeFolder(), "shell-history");
  let history = await readHistory(file);
  process.stderr.write("`help` lists the commands, Tab completes, and Ctrl-D leaves.\n");
  for (let lines; (lines = await nextLines(shell, history));) {
    for (const line of lines) {
      if (line !== history[0] && mayRemember(line, shell.card.files)) {
        history = [line, ...history].slice(0, HISTORY_LINES);
        writeHistory(file, history);
      }
      try {
        if (!(await runLine(shell, line))) return;
        await flushOut();
      } catch (error) {
        if (error instanceof UnreachableError) throw error;
        if (!(error instanceof Interrupted)) reportFailure(error, false);
        // Pasted lines after one that failed may depend on it.
        break;
      }
    }
  }
  process.stderr.write("\n");
}
