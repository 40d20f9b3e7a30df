// What the servers of Zh, Zn and Nbsp have in common.
import type { Server } from "node:net";
import type { TLSSocket } from "node:tls";
import { codeOf, messageOf } from "../../core/errors.js";
import type { Party, Trace } from "../../core/trace.js";
import { addressOf } from "../http/connections.js";
import { type Listening, listen } from "../http/listen.js";
import type { ServerOptions } from "./access.js";
import { socketFailure } from "./dial.js";

export interface Subject {
  readonly party: Party;
  readonly operation: string;
  readonly peer?: string;
  readonly subject?: string;
}

export function reportFailure(trace: Trace | undefined, subject: Subject, error: unknown): void {
  trace?.({ type: "outcome", ...subject, result: codeOf(error) ?? "internal", reason: messageOf(error) });
}

/** Listens, and reports each failed TLS handshake. `leave` is called on close, to notify the peers. */
export async function listenForPeers(
  server: Server,
  { host, port, maxConnections, trace }: ServerOptions,
  subject: Subject,
  leave: () => unknown,
): Promise<Listening> {
  server.on("tlsClientError", (error: Error, socket: TLSSocket) => {
    const reason = String(socket.authorizationError ?? socketFailure(error));
    trace?.({ type: "outcome", ...subject, result: "tls-failed", peer: addressOf(socket), reason });
    socket.destroy();
  });
  const listening = await listen(server, { host, port, maxConnections });
  return {
    port: listening.port,
    async close() {
      await Promise.all([listening.close(), leave()]);
    },
  };
}
