import { readFileSync } from "node:fs";

/** What tells this boot of the machine from any other. Only Linux says. */
export function bootId(): string | undefined {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "latin1").slice(0, 8);
  } catch {
    return undefined;
  }
}
