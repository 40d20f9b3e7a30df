// What a coordinator and its workers share in Redis: a BullMQ queue of shares, and two keys.
import { Redis, type RedisOptions } from "ioredis";
import { InputError, UnreachableError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import {
  REDIS_URL_FORM,
  REDIS_URL_HINT,
  redisErrorText,
  redisTlsOptions,
  redisUrl,
  withRedisPassword,
} from "../../network/store/redis-url.js";

export const PREFIX = "simstrap-load";
/** The polling interval of both sides. Workers start within this time of one another. */
export const POLL_MS = 50;

export interface RedisQueueOptions {
  readonly redis: string;
  /** Used if the URL has no password. */
  readonly password?: string;
  readonly queue: string;
  readonly timeoutMs: number;
}

export class RedisQueue {
  readonly queue: string;
  /** The server's URL without user or password, for messages. */
  readonly name: string;
  /** The run's lease, which holds its id and its latest command, and the list of its workers' messages. */
  readonly keys: readonly [lease: string, messages: string];
  readonly timeoutMs: number;
  readonly #url: URL;

  constructor(options: RedisQueueOptions) {
    const url = redisUrl(options.redis);
    if (!url)
      throw new InputError("bad-usage", `${option("redis")} takes ${REDIS_URL_FORM}`, {
        hint: REDIS_URL_HINT,
      });
    this.queue = options.queue;
    if (!/^[\w.-]{1,64}$/.test(this.queue))
      throw new InputError(
        "bad-usage",
        `${option("queue")} takes up to 64 letters, digits and . _ -, not ${quote(this.queue)}`,
      );
    this.#url = withRedisPassword(url, options.password);
    this.timeoutMs = options.timeoutMs;
    this.name = `${url.protocol}//${url.host}`;
    this.keys = [`${PREFIX}-lease:${this.queue}`, `${PREFIX}-messages:${this.queue}`];
  }

  /** The client never reconnects, so no message is sent twice or lost unnoticed. */
  async connect(): Promise<Redis> {
    const client = this.#client({
      lazyConnect: true,
      retryStrategy: () => null,
      socketTimeout: this.timeoutMs,
    });
    let cause: unknown;
    client.on("error", (error) => (cause = error));
    try {
      await client.connect();
      // ioredis stays in database 0 when the one in the URL is refused.
      await client.select(client.options.db ?? 0);
      return client;
    } catch (error) {
      client.disconnect();
      throw this.failure(cause ?? error);
    }
  }

  /** A client that reconnects, so that a worker keeps waiting for shares after Redis restarts. */
  reconnectingClient(): Redis {
    return this.#client({ maxRetriesPerRequest: null, retryStrategy: () => 1000 });
  }

  failure(cause: unknown): UnreachableError {
    return new UnreachableError(
      "redis-unavailable",
      `Redis at ${this.name} is unavailable: ${redisErrorText(cause)}`,
      {
        hint: "Check that Redis runs there, and the password.",
      },
    );
  }

  #client(more: RedisOptions): Redis {
    return new Redis(this.#url.href, {
      ...redisTlsOptions(this.#url),
      connectTimeout: this.timeoutMs,
      disconnectTimeout: 0,
      ...more,
      protocol: 2,
    });
  }
}
