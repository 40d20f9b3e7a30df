// The caller's end of binding-process.ts.
import { type ChildProcess, fork } from "node:child_process";
import { codeOf, messageOf } from "../../core/errors.js";
import { within } from "../waits.js";
import type { Calls, Reply } from "./binding-process.js";
import { noBinding } from "./failures.js";

type Result<Name extends keyof Calls> = Awaited<ReturnType<Calls[Name]>>;

/** Starting a process is no wait on a card, so a short --timeout does not apply to it. */
const START_MS = 60_000;

/** Calls must not overlap. A failed one rejects with the binding's own message and code. */
export class Binding {
  readonly #child: ChildProcess;
  #settle: ((reply: Reply) => void) | undefined;
  #ended: Reply | undefined;

  private constructor() {
    // Detached, so that Ctrl-C reaches only the caller, which then closes the card in order.
    this.#child = fork(new URL("binding-process.js", import.meta.url), {
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      detached: process.platform !== "win32",
    });
    const ended = (message: string): void => {
      this.#ended ??= { failure: { message } };
      this.#settle?.(this.#ended);
    };
    this.#child
      .on("message", (reply: Reply) => this.#settle?.(reply))
      .on("error", (error) => ended(messageOf(error)))
      .on("exit", () => ended("the binding's process has ended"));
    // An open card must not keep the process alive. During a call, the timer of its deadline does that.
    this.#child.unref();
    this.#child.channel?.unref();
  }

  static async start(): Promise<Binding> {
    const binding = new Binding();
    try {
      await within(START_MS, binding.call("load"), "the PC/SC binding", "The machine may be overloaded.");
      return binding;
    } catch (error) {
      binding.end();
      throw codeOf(error) === "card-timeout" ? error : noBinding(messageOf(error));
    }
  }

  async call<Name extends keyof Calls>(
    name: Name,
    argument?: Parameters<Calls[Name]>[0],
  ): Promise<Result<Name>> {
    const reply =
      this.#ended ??
      (await new Promise<Reply>((settle) => {
        this.#settle = settle;
        this.#child.send({ name, argument });
      }));
    if ("failure" in reply) throw Object.assign(new Error(), reply.failure);
    return reply.value as Result<Name>;
  }

  end(): void {
    this.#child.kill("SIGKILL");
  }
}
