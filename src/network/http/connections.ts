// Who is at the other end of a connection, whatever layers of TLS lie in between.
import type { Socket } from "node:net";

export interface Connection {
  /** The address and port. They are read at the start, because a closed socket no longer has them. */
  readonly peer: string | undefined;
  /** The connection's failure is already in the log. */
  reported: boolean;
}

/** Node has no public way from a TLS socket to the socket or the stream under it. */
interface Layered {
  readonly _parent?: object | null;
  readonly _handle?: { readonly _parentWrap?: { readonly stream?: object } } | null;
}

const connections = new WeakMap<object, Connection>();

/** As `192.0.2.1:5000` or `[2001:db8::1]:5000`. */
export function addressOf({ remoteAddress, remotePort }: Socket): string | undefined {
  const address = remoteAddress?.replace(/^::ffff:(?=\d+\.)/, "");
  return address && (address.includes(":") ? `[${address}]:${remotePort}` : `${address}:${remotePort}`);
}

/** Call it when `socket` is accepted. `wrapper` is a stream that will stand between the socket and TLS. */
export function trackConnection(socket: Socket, wrapper?: object): Connection {
  const connection = connections.get(socket) ?? { peer: addressOf(socket), reported: false };
  connections.set(socket, connection);
  if (wrapper) connections.set(wrapper, connection);
  return connection;
}

export function connectionOf(socket: object): Connection | undefined {
  const known = connections.get(socket);
  if (known) return known;
  const { _parent, _handle } = socket as Layered;
  const found = connections.get(_parent ?? _handle?._parentWrap?.stream ?? socket);
  if (found) connections.set(socket, found);
  return found;
}
