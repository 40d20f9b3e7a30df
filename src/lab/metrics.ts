import type { TraceEvent } from "../core/trace.js";

type Outcome = Extract<TraceEvent, { type: "outcome" }>;

/** Counts outcomes, and writes them in Prometheus's text format. */
export class Metrics {
  /** By party, operation and result. All three are our own words, so there are few. */
  readonly #counts = new Map<string, number>();

  count({ party, operation, result }: Outcome): void {
    const key = `${party}\n${operation}\n${result}`;
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + 1);
  }

  text(): string {
    const requests = [...this.#counts].map(([key, count]) => {
      const [party, operation, result] = key.split("\n").map((label) => JSON.stringify(label));
      return `simstrap_requests_total{party=${party},operation=${operation},result=${result}} ${count}`;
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
