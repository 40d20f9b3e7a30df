// Failures that come before any request reaches a handler. Node reports none of them by itself.
import { type IncomingMessage, STATUS_CODES, type Server, type ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { type TLSSocket, Server as TlsServer } from "node:tls";
import { LIMITS, sizeText } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import { type Connection, connectionOf, trackConnection } from "./connections.js";
import type { Reporting } from "./server.js";

interface ClientError extends Error {
  readonly code?: string;
  readonly reason?: string;
  readonly rawPacket?: Buffer;
}

const DISTRUST = "it probably does not trust the CA, or expects another name in the certificate";

/** By OpenSSL's code. The first that matches counts. */
const TLS_CAUSES: readonly (readonly [RegExp, string])[] = [
  [/UNKNOWN_CA/, "the client does not trust the CA of the server's certificate"],
  [/ALERT_CERTIFICATE_EXPIRED/, "the client finds the certificate expired or not yet valid; check its clock"],
  [/ALERT_.*CERTIFICATE|ALERT_DECRYPT_ERROR/, `the client refused the certificate: ${DISTRUST}`],
  [/HTTP_REQUEST|PROXY_REQUEST/, "the client sent plain HTTP to a port for HTTPS; its URL needs https://"],
  [
    /UNSUPPORTED_PROTOCOL|VERSION_TOO_LOW|PROTOCOL_VERSION/,
    "the client offers no version of TLS that this port takes",
  ],
  [/NO_SHARED_CIPHER/, "the client offers no cipher suite that this port takes"],
  [/DID_NOT_RETURN_A_CERTIFICATE/, "the client sent no certificate, and this port requires one"],
  [/WRONG_VERSION_NUMBER|UNKNOWN_PROTOCOL|PACKET_LENGTH/, "the client does not speak TLS"],
  // In TLS 1.3, some clients send their alert with the wrong keys.
  [/BAD_RECORD_MAC/, `the client's answer to the certificate cannot be decrypted: ${DISTRUST}`],
  [/HANDSHAKE_TIMEOUT/, `the client did not finish the handshake in ${LIMITS.timeoutMs / 1000} s`],
];

function tlsCause({ code = "", reason, message }: ClientError): string {
  const cause = TLS_CAUSES.find(([pattern]) => pattern.test(code))?.[1] ?? "the handshake failed";
  return `${cause} (${reason ?? message})`;
}

/** The statuses that Node itself gives. Any other error gets 400. */
const STATUSES: Readonly<Record<string, number>> = {
  HPE_HEADER_OVERFLOW: 431,
  HPE_CHUNK_EXTENSIONS_OVERFLOW: 413,
  ERR_HTTP_REQUEST_TIMEOUT: 408,
};

/** The request may hold credentials, so none of it is quoted. */
function httpCause({ code, reason, message, rawPacket }: ClientError): string {
  if (code === "HPE_HEADER_OVERFLOW")
    return `the headers are over the limit of ${sizeText(LIMITS.httpHeaderBytes)}`;
  if (code === "ERR_HTTP_REQUEST_TIMEOUT")
    return "the request was never finished; an empty line may be missing, or Content-Length too large";
  if (code === "HPE_INVALID_EOF_STATE")
    return "the client closed the connection in the middle of its request";
  const [head] = (rawPacket?.toString("latin1") ?? "").split("\r\n\r\n", 1);
  if (head.startsWith("\x16\x03"))
    return "the client began TLS on a port for plain HTTP; its URL needs http://";
  if (head.startsWith("PRI * HTTP/2")) return "the client speaks HTTP/2, and this port only HTTP/1.1";
  if (/\n[ \t]/.test(head)) return "a header is folded over several lines, which RFC 9112 5.2 forbids";
  if (/[^\r]\n/.test(head)) return "a line ends in LF, where HTTP needs CR LF";
  return `the request is not valid HTTP (${reason ?? message})`;
}

type Report = (connection: Connection | undefined, operation: string, result: string, reason: string) => void;

function watchHandshakes(server: TlsServer, report: Report): void {
  const secured = new WeakSet<Connection>();
  const failed = (connection: Connection | undefined, reason: string): void =>
    report(connection, "tls", "tls-failed", reason);
  server.on("connection", (socket: Socket) => {
    const connection = trackConnection(socket);
    socket.on("close", () => {
      // A balancer's health check connects and sends nothing.
      if (!secured.has(connection) && socket.bytesRead > 0 && server.listening)
        failed(connection, `the client hung up during the handshake: ${DISTRUST}`);
    });
  });
  server.on("secureConnection", (socket) => {
    const connection = connectionOf(socket);
    if (connection) secured.add(connection);
    // Android and others check the certificate's name only after the handshake.
    socket.once("end", () => {
      if (socket.bytesRead === 0)
        report(
          connection,
          "tls",
          "no-request",
          "the client hung up after the handshake: it may have refused the certificate, or not needed the connection",
        );
    });
  });
  server.on("tlsClientError", (error: ClientError, socket: TLSSocket) => {
    if (error.code !== "ECONNRESET") failed(connectionOf(socket), tlsCause(error));
  });
}

/** Whether a response is under way, so that a second one would corrupt it. Node has no public way to ask. */
const isAnswering = (socket: Socket): boolean =>
  (socket as { _httpMessage?: ServerResponse | null })._httpMessage?.headersSent === true;

/** Reports failed handshakes and malformed requests, once for each connection and with the likely cause. */
export function reportFailures(server: Server, { party, trace }: Pick<Reporting, "party" | "trace">): void {
  const report: Report = (connection, operation, result, reason) => {
    if (!connection || connection.reported) return;
    connection.reported = true;
    trace?.({ type: "outcome", party, operation, result, reason, peer: connection.peer });
  };
  const refuse = (socket: Socket, status: number): void => {
    if (socket.writable && !isAnswering(socket))
      socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`);
    socket.destroy();
  };
  if (server instanceof TlsServer) watchHandshakes(server, report);
  else server.on("connection", (socket: Socket) => void trackConnection(socket));

  server.on("clientError", (error: ClientError, socket: Socket) => {
    const { code = "" } = error;
    // Errors of the socket and of TLS come here too. They get no answer.
    if (!code.startsWith("HPE_") && !(code in STATUSES)) return void socket.destroy();
    if (socket.bytesRead > 0) report(connectionOf(socket), "http", "malformed", httpCause(error));
    refuse(socket, STATUSES[code] ?? 400);
  });
  server.on("connect", (_: IncomingMessage, socket: Socket) => {
    report(connectionOf(socket), "http", "bad-request", "the client sent CONNECT, as to a forward proxy");
    socket.destroy();
  });
  server.on("checkExpectation", ({ socket, headers }: IncomingMessage, response: ServerResponse) => {
    report(
      connectionOf(socket),
      "http",
      "bad-request",
      `Expect is ${quote(headers.expect ?? "")}, not 100-continue`,
    );
    response.writeHead(417).end();
  });
}
