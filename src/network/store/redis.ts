import { Redis } from "ioredis";
import { InputError, UnreachableError, messageOf } from "../../core/errors.js";
import { REDIS_URL_FORM, REDIS_URL_HINT, redisErrorText, redisTlsOptions, redisUrl } from "./redis-url.js";
import { OperationBatcher } from "./batch.js";
import { FORMAT_VERSION, checkFormat } from "./format.js";
import type { Store } from "./store.js";
import { type Operation, OperationStore } from "./table.js";

const PREFIX = "simstrap:";
const FORMAT_KEY = "simstrap-format";
/** A server that is silent for this long counts as down. It is well under a handset's timeout. */
const SILENCE_MS = 3000;

/** Runs a batch. Each key has three arguments: the operation, its value, and its lifetime or what it expects. */
const SCRIPT = `
local results = {}
for i, key in ipairs(KEYS) do
  local kind, value, lifetime = ARGV[3 * i - 2], ARGV[3 * i - 1], ARGV[3 * i]
  local result = kind ~= "set" and redis.call("GET", key)
  if kind == "take" then
    if result then redis.call("DEL", key) end
  elseif kind == "compare-and-set" then
    if (result and "=" .. result or "") == ARGV[3 * i] then redis.call("SET", key, value) end
  elseif kind ~= "get" then
    if kind == "advance" then
      local step, floor = string.match(value, "(%S+) (%S*)")
      local counter = tonumber(result) or 0
      value = string.format("%.0f", math.max(counter, tonumber(floor) or counter) + tonumber(step))
      result = value
    end
    if lifetime == "" then redis.call("SET", key, value)
    elseif tonumber(lifetime) > 0 then redis.call("SET", key, value, "PX", lifetime)
    else redis.call("DEL", key) end
  end
  results[i] = result
end
return results`;

interface Client extends Redis {
  runBatch(keyCount: number, keysAndArguments: string[]): Promise<(string | null)[]>;
}

function argumentsOf(operation: Operation): string[] {
  if (operation.kind === "compare-and-set") {
    const { kind, value, expected } = operation;
    return [kind, value, expected === undefined ? "" : `=${expected}`];
  }
  if (operation.kind !== "set" && operation.kind !== "advance") return [operation.kind, "", ""];
  const { kind, lifetimeMs = Infinity } = operation;
  const value = kind === "set" ? operation.value : `${operation.step} ${operation.floor ?? ""}`;
  return [kind, value, lifetimeMs === Infinity ? "" : String(Math.ceil(lifetimeMs))];
}

/** The transient part of a RedisStore, which owns the connection. */
class TransientStore extends OperationStore {
  constructor(private readonly batcher: OperationBatcher) {
    super();
  }

  protected run(operation: Operation): Promise<string | undefined> {
    return this.batcher.add(operation);
  }

  close(): Promise<void> {
    return this.batcher.drained();
  }
}

/** State shared by replicas on many machines. Lifetimes run on the Redis server's clock. */
class RedisStore extends OperationStore {
  readonly #batcher = new OperationBatcher((operations) => this.#commit(PREFIX, operations));
  readonly #transient = new TransientStore(
    new OperationBatcher(async (operations) => this.#commit(await this.#transientPrefix(), operations)),
  );
  readonly #client: Client;
  /** The URL without its user and password. */
  readonly #name: string;
  #connectionError: unknown;
  /** The run_id of the server at the other end of this connection. */
  #runId: string | undefined;

  constructor(url: URL) {
    super();
    this.#name = `the store at ${url.protocol}//${url.host}`;
    this.#client = new Redis(url.href, {
      ...redisTlsOptions(url),
      lazyConnect: true,
      protocol: 2,
      // Nothing waits for a connection, and nothing is sent twice: a take or an advance must not repeat.
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      connectTimeout: SILENCE_MS,
      socketTimeout: SILENCE_MS,
      disconnectTimeout: 0,
      retryStrategy: (attempt) => Math.min(50 * attempt, 1000),
      // After a failover, the old primary answers READONLY until the client connects anew.
      reconnectOnError: (error) => error.message.startsWith("READONLY"),
      scripts: { runBatch: { lua: SCRIPT } },
    }) as Client;
    this.#client.on("error", (error) => (this.#connectionError = error));
    this.#client.on("connect", () => (this.#connectionError = undefined));
    this.#client.on("close", () => (this.#runId = undefined));
  }

  override get transient(): Store {
    return this.#transient;
  }

  /**
   * A Redis that starts from a snapshot, or a replica that takes over, lacks the latest writes: a used challenge or
   * nonce count would be good again. So each run of a server has transient keys of its own.
   */
  async #transientPrefix(): Promise<string> {
    this.#runId ??= await this.#reach(async () => {
      const info = await this.#client.info("server").catch((error: unknown) => {
        if (/^(NOPERM|ERR unknown command)/.test(messageOf(error))) return "";
        throw error;
      });
      return /^run_id:(\w{1,16})/m.exec(info)?.[1] ?? "";
    });
    return `${PREFIX}run-${this.#runId}:`;
  }

  async open(): Promise<void> {
    const found = await this.#reach(async () => {
      await this.#client.connect();
      // ioredis stays in database 0 when the one in the URL is refused.
      await this.#client.select(this.#client.options.db ?? 0);
      await this.#client.setnx(FORMAT_KEY, FORMAT_VERSION);
      return this.#client.get(FORMAT_KEY);
    });
    checkFormat(found ?? FORMAT_VERSION, this.#name);
  }

  protected run(operation: Operation): Promise<string | undefined> {
    return this.#batcher.add(operation);
  }

  async #commit(prefix: string, operations: readonly Operation[]): Promise<(string | undefined)[]> {
    const words = operations.map(({ key }) => prefix + key);
    for (const operation of operations) words.push(...argumentsOf(operation));
    const results = await this.#reach(() => this.#client.runBatch(operations.length, words));
    return results.map((result) => result ?? undefined);
  }

  /** The error of ioredis is not kept as the cause: it holds the command, with a password or a key. */
  async #reach<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      const cause =
        this.#client.status === "ready" ? error : (this.#connectionError ?? "the connection is lost");
      throw new UnreachableError(
        "store-unavailable",
        `${this.#name} is unavailable: ${redisErrorText(cause)}`,
        {
          hint: "Check that Redis runs there, and the password in the URL.",
        },
      );
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#batcher.drained(), this.#transient.close()]);
    this.#client.disconnect();
  }
}

export async function openRedisStore(location: string): Promise<Store> {
  const url = redisUrl(location);
  if (!url)
    throw new InputError("bad-store", `the store's URL is not of the form ${REDIS_URL_FORM}`, {
      hint: REDIS_URL_HINT,
    });
  const store = new RedisStore(url);
  try {
    await store.open();
  } catch (error) {
    await store.close();
    throw error;
  }
  return store;
}
