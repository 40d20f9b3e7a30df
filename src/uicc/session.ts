// All that a card forgets at a reset, and what a command's handler is given.
import { type Command, INS } from "../apdu/command.js";
import type { Response } from "../apdu/response.js";
import { SW } from "../apdu/status.js";
import type { Random } from "../core/random.js";
import type { CounterLimit } from "../crypto/local-key.js";
import type { ConnectionKeys } from "../crypto/secure-channel.js";
import type { FileNode } from "./files/tree.js";
import type { CardState } from "./state.js";
import type { ProactiveQueue } from "./toolkit/queue.js";

/** An object on its way in or out in blocks. */
export interface Transfer {
  /** INS and the parameter that names the function, which every block must repeat. */
  readonly subject: number;
  /** It is "held" when it has arrived whole, and waits for the command that acts on it. */
  readonly direction: "in" | "held" | "out";
  readonly bytes: Uint8Array;
  /** Where the latest block starts, and where the next will. */
  readonly last: number;
  readonly next: number;
}

/** The current object of a BER-TLV file, TS 102 221 11.3.0. */
export interface TagPointer extends Pick<Transfer, "bytes" | "last" | "next"> {
  readonly direction: "in" | "out";
  /** Of the whole object. */
  readonly length: number;
}

export interface Channel {
  directory: FileNode;
  /** The ADF of the active application. */
  application: FileNode | undefined;
  /** The terminal has said, with STATUS, that it is terminating the application on this channel. */
  terminating: boolean;
  file: FileNode | undefined;
  /** The current record, or 0. */
  record: number;
  tagPointer: TagPointer | undefined;
  transfer: Transfer | undefined;
}

export interface MasterSa {
  readonly id: Uint8Array;
  readonly secret: Uint8Array;
  readonly limit: CounterLimit;
  /** Its key is the platform's, and not that of two applications. */
  readonly isPlatform: boolean;
  connectionSas: number;
}

/** The blocks of one command and its response in TRANSACT DATA. */
interface Transaction {
  readonly incoming?: { readonly blocks: readonly Uint8Array[]; readonly blocksLeft: number };
  readonly outgoing?: readonly Uint8Array[];
  /** What a request for retransmission gets. */
  readonly latest?: Response;
}

/** What Start Secure Channel has settled. */
interface StartedChannel {
  /** The session number. */
  readonly number: number;
  readonly channel: Channel;
  readonly containerSize: number;
  transaction: Transaction;
}

export interface ConnectionSa {
  readonly id: Uint8Array;
  readonly master: MasterSa;
  readonly keys: ConnectionKeys;
  started?: StartedChannel;
  transactions: number;
  lastCounter: number;
}

export interface Session {
  readonly channels: (Channel | undefined)[];
  /** One bit for each of the card's PINs, by its place in their list. */
  verified: number;
  /** The command comes from the card's owner, for whom no access rule holds. */
  fromOwner?: boolean;
  /** The terminal has said that it can use more than four channels. */
  extendedChannels: boolean;
  hasTerminalProfile: boolean;
  /** Made when a tester first queues a command, and handed on from one session to the next. */
  proactive: ProactiveQueue | undefined;
  /** The bug that made the card answer 6F00, until it has been reported. */
  bug: string | undefined;
  /** What GET RESPONSE may fetch, if it is the very next command. */
  pending: { readonly channel: Channel; readonly response: Response } | undefined;
  masterSas: readonly MasterSa[];
  connectionSas: readonly ConnectionSa[];
}

/** The basic channel, and 19 more. */
export const CHANNELS = 20;

export function newChannel(directory: FileNode, application?: FileNode): Channel {
  return {
    directory,
    application,
    terminating: false,
    file: undefined,
    record: 0,
    tagPointer: undefined,
    transfer: undefined,
  };
}

/** Selects a file or a directory, which leaves no record or tag pointer. */
export function makeCurrent(channel: Channel, file: FileNode): void {
  channel.directory = file.isDirectory ? file : (file.parent ?? file);
  channel.file = file.isDirectory ? undefined : file;
  channel.record = 0;
  channel.tagPointer = undefined;
}

const NONE: readonly never[] = [];

export function newSession({ profile }: CardState, proactive?: ProactiveQueue): Session {
  return {
    channels: [newChannel(profile.tree.mf)],
    verified: 0,
    extendedChannels: false,
    hasTerminalProfile: false,
    proactive,
    bug: undefined,
    pending: undefined,
    masterSas: NONE,
    connectionSas: NONE,
  };
}

export interface Card {
  readonly state: CardState;
  readonly session: Session;
  readonly random: Random;
}

/** One command, being carried out. */
export interface Step extends Card {
  readonly command: Command;
  readonly channel: Channel;
  /** How the command arrived. */
  readonly transport: "t0" | "t1" | "secured";
  /** Carries out a command that arrived inside this one. */
  readonly runSecured: (card: Card, command: Uint8Array) => Response;
}

/** A status word alone, data with 9000, or both. */
export type Outcome = number | Uint8Array | Response;

/**
 * The 6Cxx for a command with no data whose Le cannot take `length` bytes. Under T=0, Le must be exact.
 * A handler that changes something asks first, because the terminal will send the command again.
 */
export function wrongLe({ command: { le }, transport }: Step, length: number): number | undefined {
  const fits = transport === "t0" ? le === length : le === undefined || le >= length;
  return fits ? undefined : SW.wrongLe | (length & 0xff);
}

/** The status for a data field that breaks its format. TS 31.102 7.3.2 does not allow AUTHENTICATE 6A80. */
export function malformedData({ ins }: Command): number {
  return ins === INS.authenticate || ins === INS.authenticateOdd ? SW.wrongLength : SW.wrongData;
}
