// Finding a reader, and waiting for its card.
import { setTimeout as sleep } from "node:timers/promises";
import { copy } from "../../core/bytes.js";
import type { CardLink } from "../../apdu/card-link.js";
import { InputError, UnreachableError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { onCommandLine, option } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import type { OpenCardOptions } from "../link-options.js";
import { within } from "../waits.js";
import type { ReaderState } from "./binding-process.js";
import { Binding } from "./binding.js";
import { READER_STATE } from "./constants.js";
import { noCard, noReader, pcscFailure } from "./failures.js";
import { POLL_MS, PcscLink } from "./link.js";

export interface ReaderReport {
  readonly name: string;
  /** `busy`: another program is connected to it. `mute`: it gives no ATR. */
  readonly card: "none" | "present" | "busy" | "mute";
  readonly atr?: Uint8Array;
}

/** Desktop programs probe a card as it is inserted, and let go of it within this time. */
const BUSY_MS = 1500;

function reportOf({ name, state, atr }: ReaderState): ReaderReport {
  if (!(state & READER_STATE.present)) return { name, card: "none" };
  if (state & READER_STATE.mute) return { name, card: "mute" };
  const card = state & (READER_STATE.exclusive | READER_STATE.inUse) ? "busy" : "present";
  return { name, card, atr: atr ? copy(atr) : undefined };
}

async function list(binding: Binding, timeoutMs: number): Promise<ReaderReport[]> {
  try {
    const readers = await within(timeoutMs, binding.call("list"), "the PC/SC service", "Restart pcscd.");
    return readers.map(reportOf);
  } catch (error) {
    throw pcscFailure(error);
  }
}

/** It connects to no card. */
export async function listReaders(timeoutMs: number = LIMITS.timeoutMs): Promise<ReaderReport[]> {
  const binding = await Binding.start();
  try {
    return await list(binding, timeoutMs);
  } finally {
    binding.end();
  }
}

const namesOf = (readers: readonly ReaderReport[]): string =>
  readers.map(({ name }) => quote(name)).join(", ");

/** The readers that `wanted` can mean: the one of that name, or else all with that text in their names. */
function named(readers: readonly ReaderReport[], wanted: string): ReaderReport[] {
  if (readers.length === 0) throw noReader();
  const exact = readers.filter(({ name }) => name === wanted);
  const partial = readers.filter(({ name }) => name.toLowerCase().includes(wanted.toLowerCase()));
  if (partial.length > 0) return exact.length > 0 ? exact : partial;
  throw new UnreachableError("no-reader", `there is no reader named ${quote(wanted)}`, {
    hint: `The readers are ${namesOf(readers)}.`,
  });
}

async function connect(binding: Binding, reader: string, timeoutMs: number): Promise<CardLink> {
  const hint = "Take the card out and put it back.";
  const atr = await within(timeoutMs, binding.call("connect", reader), `the reader ${quote(reader)}`, hint);
  const connection = {
    reader,
    transmit: (command: Uint8Array) => binding.call("transmit", command),
    reset: () => binding.call("reset"),
    status: () => binding.call("atr"),
    disconnect: () => binding.call("disconnect"),
    abandon: () => binding.end(),
  };
  return new PcscLink(connection, atr, timeoutMs);
}

async function awaitCard(binding: Binding, wanted: string, options: OpenCardOptions): Promise<CardLink> {
  const { timeoutMs = LIMITS.timeoutMs, onWarning } = options;
  const deadline = performance.now() + timeoutMs;
  let busyUntil: number | undefined;
  for (let poll = 0; ; poll++) {
    const candidates = named(await list(binding, timeoutMs), wanted);
    const filled = candidates.filter(({ card }) => card !== "none");
    if (filled.length > 1) {
      throw new InputError("several-cards", `${filled.length} readers hold a card: ${namesOf(filled)}`, {
        hint: `Name one, as in ${onCommandLine(`${option("card")} `)}pcsc:NAME. A part of the name is enough.`,
      });
    }
    try {
      if (filled.length === 0) throw noCard(candidates.map(({ name }) => name));
      return await connect(binding, filled[0].name, timeoutMs);
    } catch (error) {
      const failure = pcscFailure(error, filled.at(0)?.name);
      const now = performance.now();
      const mayPass =
        failure.code === "reader-busy" ? now < (busyUntil ??= now + BUSY_MS) : failure.code === "no-card";
      if (!mayPass || now >= deadline) throw failure;
      if (poll === 0 && failure.code === "no-card") {
        onWarning?.(`${failure.message}; waiting up to ${timeoutMs / 1000} s for one`);
      }
    }
    await sleep(POLL_MS);
  }
}

/** Connects, exclusively, to the only card in the readers that `wanted` names. An empty name means all of them. */
export async function openPcscCard(wanted: string, options: OpenCardOptions): Promise<CardLink> {
  const binding = await Binding.start();
  try {
    return await awaitCard(binding, wanted, options);
  } catch (error) {
    binding.end();
    throw error;
  }
}
