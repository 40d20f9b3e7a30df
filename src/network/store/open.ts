import { type Clock, systemClock } from "../../core/clock.js";
import { InputError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { MemoryStore } from "./memory.js";
import type { Store } from "./store.js";

/**
 * Text that is probably a mistyped kind of store or URL. Treating it as a folder would write keys to an unintended
 * place.
 */
const NO_FOLDER =
  /^\s*(:?(in-?)?mem(ory)?:?|lmdb|rediss?|none|[\w.-]{2,}:\d+(\/\d+)?|rediss?:(?!\/\/).*)\s*$/i;

export function checkStoreLocation(location: string): string {
  if (location === "memory" || !NO_FOLDER.test(location.normalize("NFKC").replace(/[.,;]$/, "")))
    return location;
  throw new InputError(
    "bad-store",
    "the store is unclear: write memory in lower case, redis://HOST:PORT, or a folder with ./ before its name",
    { hint: `For example: ${option("store", "memory")}` },
  );
}

/** `location` is "memory", a redis:// or rediss:// URL, or the folder of an LMDB database. */
export async function openStore(
  location: string,
  { clock = systemClock }: { clock?: Clock } = {},
): Promise<Store> {
  checkStoreLocation(location);
  if (location === "memory") return new MemoryStore(clock);
  if (/^rediss?:/i.test(location)) return (await import("./redis.js")).openRedisStore(location);
  if (location === "" || location.includes("://")) {
    throw new InputError("bad-store", "the store is not a folder, a redis:// or rediss:// URL, or memory", {
      hint: `For example: ${option("store", "redis://127.0.0.1:6379")}`,
    });
  }
  return (await import("./lmdb.js")).openLmdbStore(location, clock);
}
