// A NAF's end of Nbsp, TS 29.309 5.2.2.2.
import http2, { type ClientHttp2Session, type IncomingHttpHeaders } from "node:http2";
import type { Socket } from "node:net";
import { RefusedError, SimstrapError, UnreachableError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import {
  type Endpoint,
  type PeerOptions,
  dialler,
  messageTrace,
  parseEndpoint,
  socketFailure,
} from "../peers/dial.js";
import { znRefusal } from "../peers/zn-client.js";
import type { Zn, ZnAnswer, ZnRequest } from "../zn.js";
import { JSON_TYPE, NO_SUCH_PATH, PROBLEM_TYPE, RETRIEVAL_PATH, messageEvent, readStream } from "./api.js";

const MAX_REDIRECTS = 3;
const MAX_RETRIES = 2;

/** Loaded at the first request, because its schema library is slow to load. */
let messages: Promise<typeof import("./messages.js")> | undefined;

interface Response {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Uint8Array;
}

/** One HTTP/2 connection, made again when it is lost. */
class Origin {
  readonly name: string;
  readonly #dial: () => Socket;
  #session: ClientHttp2Session | undefined;
  /** For each connection that got a GOAWAY, the last stream that the BSF accepted. */
  readonly #lastStreams = new WeakMap<ClientHttp2Session, number>();

  constructor(
    private readonly endpoint: Endpoint,
    private readonly options: PeerOptions,
  ) {
    this.name = `the BSF at ${endpoint.url.origin}`;
    this.#dial = dialler(endpoint, options);
  }

  #connected(): ClientHttp2Session {
    if (!this.#session || this.#session.closed || this.#session.destroyed) {
      const session = http2.connect(this.endpoint.url.origin, {
        createConnection: this.#dial,
        settings: { enablePush: false },
      });
      // Each of its streams fails with the same error, and is reported.
      session.on("error", () => undefined).unref();
      session.on("goaway", (_code, lastStream: number) => this.#lastStreams.set(session, lastStream));
      this.#session = session;
    }
    return this.#session;
  }

  async post(path: string, json: object, repeats = MAX_RETRIES): Promise<Response> {
    const { timeoutMs = LIMITS.timeoutMs } = this.options;
    const session = this.#connected();
    const stream = session.request({
      ":method": "POST",
      ":path": path,
      "content-type": JSON_TYPE,
      accept: `${JSON_TYPE}, ${PROBLEM_TYPE}`,
    });
    const timer = setTimeout(() => {
      stream.destroy(
        new UnreachableError("timeout", `${this.name} did not answer within ${timeoutMs / 1000} s`, {
          hint: "Check its log, and that the address is its Nbsp port.",
        }),
      );
      // The connection may be dead, so the next request gets a new one. This one closes when its streams have
      // ended.
      session.close();
      setTimeout(() => session.destroy(), timeoutMs).unref();
    }, timeoutMs);
    try {
      let headers: IncomingHttpHeaders | undefined;
      stream.on("response", (received) => (headers = received)).end(JSON.stringify(json));
      const body = await readStream(stream);
      if (!headers) throw new Error("it closed the connection");
      return { status: Number(headers[":status"]), headers, body };
    } catch (error) {
      // RFC 9113 8.7: the BSF has not begun such a request, so it is safe to send again.
      const refused =
        stream.rstCode === http2.constants.NGHTTP2_REFUSED_STREAM ||
        (stream.id ?? Infinity) > (this.#lastStreams.get(session) ?? Infinity);
      stream.destroy();
      if (error instanceof SimstrapError) throw error;
      if (refused && repeats > 0) return this.post(path, json, repeats - 1);
      const cause = socketFailure(((error as Error).cause ?? error) as Error);
      throw new UnreachableError("unreachable", `${this.name} cannot be reached: ${cause}`, {
        hint: "Check the address, and that the BSF speaks HTTP/2 there.",
      });
    } finally {
      clearTimeout(timer);
    }
  }

  /** Requests in progress are finished first. */
  close(): void {
    this.#session?.close();
  }
}

export class NbspClient implements Zn {
  readonly #origin: Origin;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly options: PeerOptions,
  ) {
    this.#origin = new Origin(endpoint, options);
  }

  async fetchKeys(request: ZnRequest): Promise<ZnAnswer> {
    const { encodeRequest, encodeResponse, decodeResponse, decodeProblem } = await (messages ??=
      import("./messages.js"));
    const { party = "NAF" } = this.options;
    const trace = messageTrace(this.options);
    const json = encodeRequest(request);
    trace?.(messageEvent(party, "BSF", "BootstrappingInfoRequest", json));
    const { status, body } = await this.#post(json);
    if (status === 200) {
      const answer = decodeResponse(body, this.options, request.btid);
      trace?.(messageEvent("BSF", party, "BootstrappingInfoResponse", encodeResponse(answer, request.btid)));
      return answer;
    }
    const problem = decodeProblem(body);
    trace?.(messageEvent("BSF", party, "ProblemDetails", { status, ...problem }));
    const { name } = this.#origin;
    const said = [
      `HTTP ${status}`,
      ...[problem?.cause, problem?.detail].flatMap((text) => (text ? quote(text) : [])),
    ].join(", ");
    if (status === 403) throw znRefusal("naf", name, request, said);
    if (status === 404 && problem && problem.cause !== NO_SUCH_PATH)
      throw znRefusal("btid", name, request, said);
    const hint = "Check its log, and that the address is the root of its API, without /nbsp-gba/v1.";
    throw status >= 500 || status === 429
      ? new UnreachableError("nbsp-unavailable", `${name} answered ${said}`, { hint })
      : new RefusedError("nbsp-refused", `${name} answered ${said}`, { hint });
  }

  /** Follows 307 and 308 to another instance of the BSF (6.1.4.2.2), but never from https to http. */
  async #post(json: object): Promise<Response> {
    let { url } = this.endpoint;
    let response = await this.#origin.post(url.pathname.replace(/\/$/, "") + RETRIEVAL_PATH, json);
    for (let left = MAX_REDIRECTS; left > 0 && (response.status === 307 || response.status === 308); left--) {
      const { location } = response.headers;
      const next = location && URL.canParse(location, url.href) ? new URL(location, url) : undefined;
      if (!next || next.username || next.password || ![url.protocol, "https:"].includes(next.protocol)) break;
      url = next;
      const other = new Origin(parseEndpoint(url.href), this.options);
      response = await other.post(url.pathname + url.search, json).finally(() => other.close());
    }
    return response;
  }

  close(): Promise<void> {
    this.#origin.close();
    return Promise.resolve();
  }
}
