import { megabytesOf } from "./programs.js";

const EVERY_MS = 20;

/** Reads a field of a process's memory until `ended` settles, and resolves to the readings in MB. */
export async function watchMemory(pid, field, ended) {
  const readings = [];
  const timer = setInterval(() => readings.push(megabytesOf(pid, field)), EVERY_MS);
  await ended.finally(() => clearInterval(timer));
  return readings.filter(Boolean);
}
