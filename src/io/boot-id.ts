import { readFileSync } from "node:fs";

/** An identifier that differs for each boot of the machine. Only Linux has one. */
export function bootId(): string | undefined {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "latin1").slice(0, 8);
  } catch {
    return undefined;
  }
}
