// The end that connects: capabilities exchange and reconnection, RFC 6733 2.1 and 5.3.
import type { Socket } from "node:net";
import { RefusedError, type SimstrapError, UnreachableError, messageOf } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import type { Party } from "../../core/trace.js";
import { type Avp, avp, need, optionalAvp } from "../../wire/diameter/avp.js";
import { APPLICATION, COMMAND, RESULT, nameIn } from "../../wire/diameter/dictionary.js";
import type { Message } from "../../wire/diameter/message.js";
import { decodeResult, failureText, isSuccess } from "../../wire/diameter/result.js";
import { type PeerOptions, badAddress, dialler, parseEndpoint } from "../peers/dial.js";
import { matchesHostname } from "../zn.js";
import {
  type Identity,
  type Request,
  applicationRequest,
  applicationsOf,
  baseRequest,
  capabilities,
  identityOf,
} from "./base.js";
import { Connection, DISCONNECT_CAUSE, unsupported } from "./connection.js";

const FIRST_RETRY_MS = 100;
/** The timer Tc: the longest wait between attempts to connect. The wait doubles until it reaches this. */
const LONGEST_RETRY_MS = 30_000;
/** A request triggers an early attempt to connect, but no sooner than this after the last one. */
const URGENT_RETRY_MS = 500;

/** Results that mean a temporary failure, not a refusal. */
const PASSING: readonly number[] = [RESULT.UNABLE_TO_DELIVER, RESULT.TOO_BUSY, RESULT.UNABLE_TO_COMPLY];

interface Link {
  readonly connection: Connection;
  readonly realm: string;
  readonly isRelay: boolean;
}

export interface Role {
  readonly application: number;
  readonly party: Party;
  readonly peerParty: Party;
}

export class DiameterClient {
  /** Such as "the HSS at aaa://hss.example.net". */
  readonly peerName: string;
  readonly #identity: Identity;
  readonly #dial: () => Socket;
  #connection: Connection | undefined;
  #link: Promise<Link> | undefined;
  #lastFailure: { error: Error; at: number } | undefined;
  #retryMs = FIRST_RETRY_MS;
  #retry: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(
    address: string,
    private readonly role: Role,
    private readonly options: PeerOptions,
  ) {
    const endpoint = parseEndpoint(address);
    if (endpoint.protocol !== "diameter") throw badAddress(address, "is not a Diameter address");
    this.peerName = `the ${role.peerParty} at ${endpoint.url.protocol}//${endpoint.url.host}`;
    this.#identity = identityOf(
      options.originHost ?? `${role.party.toLowerCase()}.simstrap.localhost`,
      options.originRealm,
    );
    this.#dial = dialler(endpoint, options);
  }

  /** Sends a request about a subscriber whose home is `domain`, and returns the answer's AVPs. */
  async ask(command: number, domain: string, avps: readonly Avp[]): Promise<readonly Avp[]> {
    const { connection, realm, isRelay } = await this.#connected();
    const { destinationRealm, destinationHost } = this.options;
    const isHome = !isRelay && matchesHostname([`*.${realm}`], domain);
    const request = applicationRequest(this.#identity, this.role.application, command, [
      avp("Destination-Realm", destinationRealm ?? (isHome || this.#isOwnHss(isRelay) ? realm : domain)),
      ...optionalAvp("Destination-Host", destinationHost),
      ...avps,
    ]);
    return (await connection.request(request)).avps;
  }

  /** Zh never leaves the home network, so a peer that is no relay is the HSS itself, whatever the IMPI's domain. */
  #isOwnHss(isRelay: boolean): boolean {
    return !isRelay && this.role.application === APPLICATION.zh;
  }

  /** Forwards another node's request. */
  async forward(request: Request): Promise<Message> {
    return (await this.#connected()).connection.request(request);
  }

  /** The general error for a result that the application has no error of its own for. */
  failure(answer: readonly Avp[]): SimstrapError {
    const message = `${this.peerName} answered ${failureText(answer)}`;
    const { code, experimental } = decodeResult(answer);
    const hint = "Its log should say why. Check the Destination-Realm that it expects.";
    return !experimental && PASSING.includes(code)
      ? new UnreachableError("diameter-unavailable", message, { hint })
      : new RefusedError("diameter-refused", message, { hint });
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#retry);
    await this.#connection?.disconnect(DISCONNECT_CAUSE.doNotWantToTalkToYou);
  }

  #connected(): Promise<Link> {
    if (this.#closed) {
      return Promise.reject(
        new UnreachableError("unreachable", `the connection to ${this.peerName} has been closed`),
      );
    }
    if (this.#link && this.#connection?.state !== "closing") return this.#link;
    const failure = this.#lastFailure;
    if (failure && performance.now() - failure.at < Math.min(this.#retryMs / 2, URGENT_RETRY_MS))
      return Promise.reject(failure.error);
    return this.#attempt();
  }

  #attempt(): Promise<Link> {
    clearTimeout(this.#retry);
    const { party = this.role.party, timeoutMs = LIMITS.timeoutMs, trace } = this.options;
    const socket = this.#dial().unref();
    const connection = new Connection(socket, {
      ...this.options,
      identity: this.#identity,
      party,
      peerParty: this.role.peerParty,
      peerName: this.peerName,
      serve: (request) => Promise.reject(unsupported(request, this.role.application)),
    });
    const deadline = setTimeout(
      () => connection.drop(`did not answer within ${timeoutMs / 1000} s`),
      timeoutMs,
    );
    const link = this.#exchangeCapabilities(socket, connection).finally(() => clearTimeout(deadline));
    link.then(
      () => {
        if (this.#lastFailure)
          trace?.({ type: "note", party, level: "info", text: `${this.peerName} is back` });
        this.#lastFailure = undefined;
        this.#retryMs = FIRST_RETRY_MS;
      },
      (error: Error) => {
        if (!this.#lastFailure && !this.#closed)
          trace?.({ type: "note", party, level: "warn", text: messageOf(error) });
        this.#lastFailure = { error, at: performance.now() };
        connection.drop("was refused");
      },
    );
    void connection.closed.then(() => this.#lost(connection));
    this.#connection = connection;
    return (this.#link = link);
  }

  async #exchangeCapabilities(socket: Socket, connection: Connection): Promise<Link> {
    const { application } = this.role;
    // The CER holds the local address, which is known only once connected. If connecting fails, the request reports
    // it.
    await Promise.race([new Promise((resolve) => socket.once("connect", resolve)), connection.closed]);
    const request = baseRequest(
      this.#identity,
      COMMAND["Capabilities-Exchange"],
      capabilities(application, socket.localAddress),
    );
    const { avps } = await connection.request(request);
    const refuse = (cause: string): UnreachableError =>
      new UnreachableError("diameter-rejected", `${this.peerName} ${cause}`, {
        hint: `Check that it is the right port, and that ${this.#identity.host} is in its list of peers.`,
      });
    if (!isSuccess(decodeResult(avps))) throw refuse(`refused the connection: ${failureText(avps)}`);
    const offered = applicationsOf(avps);
    const isServer = offered.includes(application);
    if (!isServer && !offered.includes(APPLICATION.relay)) {
      throw refuse(`does not offer application ${application} (${nameIn(APPLICATION, application)})`);
    }
    return { connection, realm: need(avps, "Origin-Realm"), isRelay: !isServer };
  }

  #lost(connection: Connection): void {
    if (this.#closed || connection !== this.#connection) return;
    // 5.4.3: after a DPR with BUSY or DO_NOT_WANT_TO_TALK_TO_YOU, we reconnect only when there is a request to
    // send.
    if ((connection.disconnectCause ?? DISCONNECT_CAUSE.rebooting) !== DISCONNECT_CAUSE.rebooting) return;
    this.#retry = setTimeout(() => void this.#attempt(), this.#retryMs).unref();
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
  }
}
