import type { OutcomeEvent } from "./stream.js";

const LABELS = ["party", "operation", "result"] as const;

type Series = Pick<OutcomeEvent, (typeof LABELS)[number]> & { count: number };

/** Counts outcomes, and writes them in Prometheus's text format. */
export class Metrics {
  /** Counts by result. The labels never come from a peer, so their number stays small. */
  readonly #series = new Map<string, Series[]>();

  count({ party, operation, result }: OutcomeEvent): void {
    const list = this.#series.get(result) ?? [];
    const known = list.find((series) => series.party === party && series.operation === operation);
    if (known) known.count++;
    else this.#series.set(result, [...list, { party, operation, result, count: 1 }]);
  }

  text(): string {
    const requests = [...this.#series.values()].flat().map((series) => {
      const labels = LABELS.map((label) => `${label}=${JSON.stringify(series[label])}`);
      return `simstrap_requests_total{${labels.join(",")}} ${series.count}`;
    });
    const { rss, heapUsed } = process.memoryUsage();
    const { user, system } = process.cpuUsage();
    return [
      metric("simstrap_requests_total", "counter", "Requests, by how they ended.", requests),
      metric("process_resident_memory_bytes", "gauge", "Resident memory.", rss),
      metric("nodejs_heap_size_used_bytes", "gauge", "JavaScript heap in use.", heapUsed),
      metric("process_cpu_seconds_total", "counter", "User and system CPU time.", (user + system) / 1e6),
    ].join("");
  }
}

function metric(name: string, type: string, help: string, samples: number | string[]): string {
  const lines = typeof samples === "number" ? [`${name} ${samples}`] : samples;
  return `${[`# HELP ${name} ${help}`, `# TYPE ${name} ${type}`, ...lines].join("\n")}\n`;
}
