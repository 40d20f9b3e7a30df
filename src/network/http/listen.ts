import { once } from "node:events";
import type { AddressInfo, Server, Socket } from "node:net";
import { InputError, codeOf, messageOf } from "../../core/errors.js";
import { option } from "../../core/option-names.js";

export interface Listening {
  readonly port: number;
  /** Stops accepting, lets requests in progress end, and closes the remaining connections after a grace period. */
  close(): Promise<void>;
}

const MAX_CONNECTIONS = 4096;
const GRACE_MS = 3000;

/**
 * Limits a server's connections. At the limit the longest idle one is closed, so idle clients cannot lock others
 * out.
 */
function trackConnections(server: Server, cap: number): Map<Socket, number> {
  const bytesSeen = new Map<Socket, number>();
  const evict = (): void => {
    let chances = bytesSeen.size;
    for (const [socket, seen] of bytesSeen) {
      bytesSeen.delete(socket);
      // A connection that was written to since it was last checked moves to the back of the queue.
      if (socket.bytesWritten <= seen || chances-- === 0) return void socket.destroy();
      bytesSeen.set(socket, socket.bytesWritten);
    }
  };
  server.on("connection", (socket) => {
    if (bytesSeen.size >= cap) evict();
    bytesSeen.set(socket, 0);
    socket.on("close", () => bytesSeen.delete(socket));
  });
  return bytesSeen;
}

export async function listen(
  server: Server & { closeIdleConnections?(): void },
  { host, port, maxConnections = MAX_CONNECTIONS }: { host: string; port: number; maxConnections?: number },
): Promise<Listening> {
  const connections = trackConnections(server, maxConnections);
  try {
    await once(server.listen({ host, port }), "listening");
  } catch (cause) {
    const reason = codeOf(cause) === "EADDRINUSE" ? "the port is in use" : messageOf(cause);
    throw new InputError("cannot-listen", `cannot listen on ${host} port ${port}: ${reason}`, {
      hint: `Choose another ${option("port")}. With 0, free ports are picked.`,
      cause,
    });
  }
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      const sweep = setInterval(() => server.closeIdleConnections?.(), 20);
      const cut = setTimeout(() => connections.forEach((_, socket) => socket.destroy()), GRACE_MS);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(sweep);
      clearTimeout(cut);
    },
  };
}
