// Node's network errors, in the user's terms.
import { RefusedError, SimstrapError, UnreachableError, codeOf, messageOf } from "../../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../../core/limits.js";
import { option } from "../../core/option-names.js";
import { printable } from "../../core/text.js";
import type { HttpRequest } from "./messages.js";

type Target = Pick<HttpRequest, "url" | "peer" | "step">;

const UNREACHABLE: Readonly<Record<string, string>> = {
  ECONNREFUSED: "nothing listens there",
  ENOTFOUND: "the name does not resolve",
  EAI_AGAIN: "the name does not resolve",
  EHOSTUNREACH: "there is no route to it",
  ENETUNREACH: "there is no route to it",
};

const where = ({ url, peer }: Target): string => `the ${peer} at ${url.host}`;

export function timedOut(target: Target, timeoutMs: number): UnreachableError {
  const message = `${where(target)} did not answer ${target.step} within ${timeoutMs / 1000} s`;
  return new UnreachableError("timeout", message, {
    hint: `Check the address, or allow more time with ${option("timeoutMs")}.`,
  });
}

export function notHttp(target: Target, detail: string, cause?: unknown): RefusedError {
  return new RefusedError("bad-http", `${where(target)} did not answer in HTTP: ${detail}`, {
    hint: "Check the port, and whether it wants https://.",
    cause,
  });
}

export function isClosedConnection(error: unknown): boolean {
  return ["ECONNRESET", "EPIPE"].includes(codeOf(error) ?? "");
}

const THIS_MACHINE = /(?:^|\.)localhost$|^127\.|^\[::1\]$/;

function unreachableHint({ url, peer }: Target, code: string): string {
  if (code === "ECONNREFUSED") {
    return THIS_MACHINE.test(url.hostname)
      ? "If that is the lab, it is not running: start it with `simstrap lab`, and use the addresses that it prints."
      : `The host is there, so check the port, and that the ${peer} is running.`;
  }
  return peer === "BSF"
    ? `Give the BSF's URL with ${option("bsf")}, or its address with ${option("resolve")}. An operator's BSF often answers only inside its own network.`
    : `Check the URL, or give the address with ${option("resolve")}.`;
}

export function networkFailure(target: Target, cause: unknown): SimstrapError {
  if (cause instanceof SimstrapError) return cause;
  // When every address of a name fails, Node's error has no message of its own.
  if (cause instanceof AggregateError) return networkFailure(target, cause.errors[0]);
  const code = codeOf(cause) ?? "";
  const detail = printable((cause as { reason?: string }).reason ?? messageOf(cause));
  if (/CERT|_SIGNATURE$|INVALID_(CA|PURPOSE)/.test(code) && !code.startsWith("ERR_SSL")) {
    return new RefusedError(
      "bad-certificate",
      `the certificate of ${where(target)} is not trusted: ${detail}`,
      {
        hint: `Give its CA with ${option("ca")}, and use the name that the certificate holds.`,
        cause,
      },
    );
  }
  if (code.startsWith("ERR_SSL") || code === "EPROTO") {
    return new RefusedError("tls-failed", `TLS with ${where(target)} failed: ${detail}`, {
      hint: "Check that this port speaks TLS 1.2 or 1.3, and which credentials it wants.",
      cause,
    });
  }
  if (code === "HPE_HEADER_OVERFLOW") {
    return overLimit(
      RefusedError,
      `the header block from ${where(target)}`,
      sizeText(LIMITS.httpHeaderBytes),
    );
  }
  if (code.startsWith("HPE_")) return notHttp(target, detail, cause);
  if (isClosedConnection(cause)) {
    return new UnreachableError(
      "connection-closed",
      `${where(target)} closed the connection during ${target.step}`,
      {
        hint: "Check whether it wants https://, and read its log.",
        cause,
      },
    );
  }
  return new UnreachableError(
    "unreachable",
    `cannot reach ${where(target)}: ${UNREACHABLE[code] ?? detail}`,
    {
      hint: unreachableHint(target, code),
      cause,
    },
  );
}
