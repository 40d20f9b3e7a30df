// One transport connection, at either end: matching answers to requests, the watchdog and the
// disconnect (RFC 6733 5.4, 5.5 and 6.2).
import { randomInt } from "node:crypto";
import type { Socket } from "node:net";
import { UnreachableError, messageOf } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import type { Party } from "../../core/trace.js";
import { DiameterFault, avp, checkUnderstood, need } from "../../wire/diameter/avp.js";
import { describeMessage } from "../../wire/diameter/describe.js";
import { APPLICATION, COMMAND, RESULT } from "../../wire/diameter/dictionary.js";
import {
  FLAG,
  type Message,
  MessageReader,
  type Received,
  encodeMessage,
} from "../../wire/diameter/message.js";
import { SUCCESS, resultText } from "../../wire/diameter/result.js";
import { type Tracing, messageTrace, socketFailure } from "../peers/dial.js";
import { type Identity, type Request, answerTo, baseRequest, faultAvps } from "./base.js";
import { checkHeaderBits, checkOrigin } from "./checks.js";

/** Tw, RFC 3539 3.4.1. */
const WATCHDOG_MS = 30_000;
/** How long a closing connection waits for the peer to finish. */
const PARTING_MS = 1000;
/** With this many requests unanswered, no more are read from the peer. */
const MAX_IN_PROGRESS = 4096;

export const DISCONNECT_CAUSE = { rebooting: 0, doNotWantToTalkToYou: 2 } as const;

export interface ConnectionOptions extends Tracing {
  readonly identity: Identity;
  readonly party: Party;
  readonly peerParty: Party;
  /** Names the other end in errors. */
  readonly peerName: string;
  readonly timeoutMs?: number;
  readonly watchdogMs?: number;

  /** Answers any request but DWR and DPR. It throws a DiameterFault to refuse one. */
  readonly serve: (request: Message) => Message | Promise<Message>;
}

function peerUnreachable(peerName: string, cause: string): UnreachableError {
  return new UnreachableError("unreachable", `${peerName} ${cause}`, {
    hint: "Check the address, that the peer runs, and that it admits this node's Origin-Host.",
  });
}

export function unsupported({ application, command }: Message, served?: number): DiameterFault {
  return application === APPLICATION.base || application === served
    ? new DiameterFault(RESULT.COMMAND_UNSUPPORTED, `has command ${command}, which is not served here`)
    : new DiameterFault(
        RESULT.APPLICATION_UNSUPPORTED,
        `is for application ${application}, which is not served here`,
      );
}

export class Connection {
  /** `open` follows the capabilities exchange. No new request is sent once it is `closing`. */
  state: "new" | "open" | "closing" = "new";
  /** From the peer's DPR. */
  disconnectCause: number | undefined;
  readonly closed: Promise<void>;
  readonly #pending = new Map<number, (outcome: Message | Error) => void>();
  readonly #inProgress = new Set<Promise<void>>();
  #hopByHop = randomInt(2 ** 32);
  #watchdog: NodeJS.Timeout | undefined;
  #probing = false;
  #failure: Error | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly options: ConnectionOptions,
  ) {
    const reader = new MessageReader();
    socket.setNoDelay(true);
    socket.on("data", (chunk: Buffer) => reader.push(chunk).forEach((each) => this.#receive(each)));
    socket.on("drain", () => this.#regulate());
    socket.on("error", (error) => {
      this.drop(`cannot be reached: ${socketFailure(error)}`);
    });
    this.closed = new Promise((resolve) => {
      socket.on("close", () => {
        this.drop(
          this.state === "new"
            ? "closed the connection before capabilities were exchanged"
            : "closed the connection",
        );
        resolve();
      });
    });
  }

  /** Marks the capabilities exchange as done, and starts the watchdog. */
  open(): void {
    if (this.state !== "new") return;
    this.state = "open";
    const { watchdogMs = WATCHDOG_MS, identity } = this.options;
    const probe = (): void => {
      if (this.#probing) return this.drop("did not answer the watchdog");
      this.#probing = true;
      this.#send({ ...baseRequest(identity, COMMAND["Device-Watchdog"]), hopByHop: this.#nextHop() });
    };
    // RFC 3539 gives a jitter of 2 s either way for a timer of 30 s. It is scaled to our timer.
    this.#watchdog = setInterval(probe, (watchdogMs * randomInt(28_000, 32_000)) / 30_000).unref();
  }

  request(request: Request, timeoutMs = this.options.timeoutMs ?? LIMITS.timeoutMs): Promise<Message> {
    return new Promise((resolve, reject) => {
      if (this.#failure) return reject(this.#failure);
      const hopByHop = this.#nextHop();
      const settle = (outcome: Message | Error): void => {
        clearTimeout(timer);
        this.#pending.delete(hopByHop);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const timer = setTimeout(() => {
        settle(
          new UnreachableError(
            "timeout",
            `${this.options.peerName} did not answer within ${timeoutMs / 1000} s`,
            {
              hint: "Check the peer's log, and that the address is its Diameter port.",
            },
          ),
        );
      }, timeoutMs);
      this.#pending.set(hopByHop, settle);
      this.#send({ ...request, hopByHop });
    });
  }

  /** Finishes the requests in progress, sends a DPR, and closes. */
  async disconnect(cause: number): Promise<void> {
    const wasOpen = this.state === "open";
    this.state = "closing";
    if (wasOpen) {
      await this.#idle();
      const request = baseRequest(this.options.identity, COMMAND["Disconnect-Peer"], [
        avp("Disconnect-Cause", cause),
      ]);
      await Promise.allSettled([this.request(request, PARTING_MS)]);
      await this.#idle();
    }
    this.socket.ref();
    if (wasOpen) this.#end();
    else this.drop("was disconnected");
    await this.closed;
  }

  /** Closes at once, and fails what is unanswered. */
  drop(cause: string): void {
    this.state = "closing";
    const failure = (this.#failure ??= peerUnreachable(this.options.peerName, cause));
    clearInterval(this.#watchdog);
    this.socket.destroy();
    for (const settle of this.#pending.values()) settle(failure);
  }

  #idle(): Promise<unknown> {
    return Promise.race([Promise.all(this.#inProgress), this.closed]);
  }

  #end(): void {
    this.state = "closing";
    this.socket.end();
    setTimeout(() => this.socket.destroy(), PARTING_MS).unref();
  }

  #nextHop(): number {
    return (this.#hopByHop = (this.#hopByHop + 1) >>> 0);
  }

  #send(message: Message): void {
    if (!this.socket.writable) return;
    this.#show(message, this.options.party, this.options.peerParty);
    if (this.socket.writableCorked === 0) {
      // Messages sent in one turn of the event loop share one write.
      this.socket.cork();
      process.nextTick(() => this.socket.uncork());
    }
    this.socket.write(encodeMessage(message));
  }

  #show(message: Message, from: Party, to: Party): void {
    if (message.command === COMMAND["Device-Watchdog"]) return;
    messageTrace(this.options)?.({
      type: "message",
      from,
      to,
      ...describeMessage(message),
      diameter: encodeMessage(message),
    });
  }

  #receive({ message, fault, fatal }: Received): void {
    if (!this.socket.writable) return;
    this.#probing = false;
    this.#watchdog?.refresh();
    if (!fatal) this.#show(message, this.options.peerParty, this.options.party);
    if (message.flags & FLAG.request && !(fatal && this.state === "new")) {
      const work = this.#answer(message, fault).then((answer) => {
        this.#inProgress.delete(work);
        if (answer) this.#send(answer);
        // 5.6: a connection that does not begin with a good CER ends.
        if (fatal || this.state === "new") this.#end();
        this.#regulate();
      });
      this.#inProgress.add(work);
      this.#regulate();
    } else if (fatal) {
      this.#report("bad-diameter", fault?.message);
      // 2.1 asks for a reset, which Node can send only without TLS.
      if (!("encrypted" in this.socket)) this.socket.resetAndDestroy();
      this.drop(`does not speak Diameter here: its message ${fault?.fault}`);
    } else if (this.state === "new" && message.command !== COMMAND["Capabilities-Exchange"]) {
      // 5.6
      this.drop("sent another answer before capabilities were exchanged");
    } else {
      const settle = this.#pending.get(message.hopByHop);
      // A peer's first request may arrive in the same TCP segment as its CEA, before the CEA has been checked.
      if (settle && message.command === COMMAND["Capabilities-Exchange"]) this.open();
      settle?.(fault ?? message);
    }
  }

  async #answer(request: Message, fault: DiameterFault | undefined): Promise<Message | undefined> {
    const { identity, serve } = this.options;
    const base = request.application === APPLICATION.base;
    if (this.state === "new" && !(base && request.command === COMMAND["Capabilities-Exchange"])) {
      this.#report("bad-diameter", "a request came before the capabilities exchange");
      // A CER that was refused just before must still get its answer.
      await this.#idle();
      return undefined;
    }
    try {
      if (fault) throw fault;
      checkHeaderBits(request);
      const disconnect = request.command === COMMAND["Disconnect-Peer"];
      if (!base || !(disconnect || request.command === COMMAND["Device-Watchdog"]))
        return await serve(request);
      checkUnderstood(request.avps);
      checkOrigin(request.avps);
      if (disconnect) this.#peerLeaves(need(request.avps, "Disconnect-Cause"));
      return answerTo(request, identity, SUCCESS);
    } catch (error) {
      const known = error instanceof DiameterFault;
      const result = { code: known ? error.resultCode : RESULT.UNABLE_TO_COMPLY };
      this.#report(known ? error.code : "internal-error", `${messageOf(error)} (${resultText(result)})`);
      return answerTo(request, identity, result, known ? faultAvps(error) : []);
    }
  }

  /** 5.4: the sender of the DPR closes the transport. Until then, its answers are still taken. */
  #peerLeaves(cause: number): void {
    this.state = "closing";
    this.disconnectCause = cause;
    setTimeout(() => this.socket.destroy(), this.options.timeoutMs ?? LIMITS.timeoutMs).unref();
  }

  /** Reading pauses while the peer sends requests faster than it reads the answers. */
  #regulate(): void {
    const behind = this.#pending.size === 0 && this.socket.writableNeedDrain;
    if (behind || this.#inProgress.size >= MAX_IN_PROGRESS) this.socket.pause();
    else this.socket.resume();
  }

  #report(result: string, reason: string | undefined): void {
    const { party, peerName, trace } = this.options;
    trace?.({ type: "outcome", party, operation: "diameter", result, subject: peerName, reason });
  }
}
