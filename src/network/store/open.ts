import { type Clock, systemClock } from "../../core/clock.js";
import { InputError } from "../../core/errors.js";
import { MemoryStore } from "./memory.js";
import type { Store } from "./store.js";

/** `location` is "memory", a redis:// or rediss:// URL, or the folder of an LMDB database. */
export async function openStore(
  location: string,
  { clock = systemClock }: { clock?: Clock } = {},
): Promise<Store> {
  if (location === "memory") return new MemoryStore(clock);
  if (/^rediss?:/i.test(location)) return (await import("./redis.js")).openRedisStore(location);
  if (location === "" || location.includes("://")) {
    throw new InputError("bad-store", "the store is not a folder, a redis:// or rediss:// URL, or memory", {
      hint: "For example: --store redis://127.0.0.1:6379",
    });
  }
  return (await import("./lmdb.js")).openLmdbStore(location, clock);
}
