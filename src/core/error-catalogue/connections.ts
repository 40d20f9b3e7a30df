import type { ErrorEntries } from "./entry.js";

export const CONNECTIONS_ERRORS = {
  "bad-certificate": {
    exit: [1],
    cause: "The server's certificate is not trusted, or is for another name.",
    fix: "Give its CA with `--cacert`, and use the name in the certificate.",
  },
  "bad-http": {
    exit: [1],
    cause: "The server did not answer in HTTP.",
    fix: "Check the port, and whether it wants `https://`.",
  },
  "bad-redirect": {
    exit: [1],
    cause: "The server redirects to something that is not an HTTP URL.",
    fix: "Correct its Location header.",
  },
  "bad-xml": {
    exit: [1],
    cause: "A peer's XML is malformed, or lacks a needed element.",
    fix: "Add `-vv` to see it.",
  },
  "connection-closed": {
    exit: [3],
    cause: "The server closed the connection before it had answered.",
    fix: "Check whether it wants `https://`, and read its log.",
  },
  "http-status": {
    exit: [1],
    cause: "The server answered with an HTTP error.",
    fix: "Add `-vv` to see the exchange.",
  },
  timeout: {
    exit: [3],
    cause: "A server did not answer in time. The message names the step.",
    fix: "Check the address, or raise `--timeout`.",
  },
  "tls-failed": {
    exit: [1],
    cause: "The TLS handshake failed.",
    fix: "Check that the port speaks TLS 1.2 or 1.3, and which credentials it wants.",
  },
  unreachable: {
    exit: [3],
    cause: "A server's name does not resolve, or the connection to it fails.",
    fix: "Check the address, or use `--resolve`. An operator's BSF often answers only inside its network.",
  },
} satisfies ErrorEntries;
