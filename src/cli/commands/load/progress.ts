import type { Run } from "../../../load/coordinator.js";
import type { Plan } from "../../../load/plan.js";
import { figure } from "../../../load/tables.js";

const ERASE_LINE = "\r\x1b[K";
/** The displayed rate is averaged over this many updates. */
const RECENT = 5;

/** One line on a terminal, redrawn as the run goes. */
export class Progress {
  readonly #recent: { completed: number; elapsedMs: number }[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly terminal: NodeJS.WriteStream,
  ) {}

  show({ tally: { visit }, elapsedMs, workers }: Run): void {
    const { durationMs = Infinity, count = Infinity } = this.plan;
    const { completed, failed } = visit;
    if (this.#recent.push({ completed, elapsedMs }) > RECENT) this.#recent.shift();
    const [then] = this.#recent;
    const rate = (1000 * (completed - then.completed)) / (elapsedMs - then.elapsedMs || 1);
    const done = Math.min(1, Math.max(elapsedMs / durationMs, (completed + failed) / count));
    const lost = workers.filter(({ state }) => state === "lost").length;
    const line = [
      `${Math.floor(done * 100)}%`,
      `${Math.floor(elapsedMs / 1000)} s`,
      `${figure(completed)} completed`,
      `${figure(failed)} failed`,
      `${figure(rate)}/s`,
      `p99 ${figure(visit.latencies.summary()?.p99)} ms`,
      ...(lost > 0 ? [`${lost} of ${workers.length} workers lost`] : []),
    ].join("  ");
    this.terminal.write(ERASE_LINE + line.slice(0, (this.terminal.columns || 80) - 1));
  }

  clear(): void {
    this.terminal.write(ERASE_LINE);
  }
}
