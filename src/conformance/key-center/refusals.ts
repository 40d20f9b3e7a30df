// The statuses of table C.2.2-1, and the terminals that must get no key.
import { once } from "node:events";
import type { Socket } from "node:net";
import { EMPTY, concat, copy, fromUtf8, utf8, xor } from "../../core/bytes.js";
import { codeOf } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { domainOf } from "../../gba/identities.js";
import { makeBtid } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import type { Dial } from "../../me/http/dial.js";
import { networkFailure, timedOut } from "../../me/http/failures.js";
import { requestTarget, statusText } from "../../me/http/messages.js";
import { KEY_REQUEST_TYPE, encodeKeyRequest } from "../../wire/xml/key-center.js";
import { check, needOf, skip } from "../case.js";
import { dialWith, untrustedCertificate } from "./credentials.js";
import { type CenterCase, SERVED, checkHttpStatus, granted } from "./grants.js";
import type { Changes, TestedCenter } from "./tested-center.js";

const need = needOf<TestedCenter>;
const CERTIFICATE = need(
  "certificate",
  ({ target }) => target.terminal.certificate,
  `it needs ${option("cert")} and ${option("key")}`,
);
const PSK = need("PSK", ({ target }) => target.terminal.psk, `it needs ${option("psk")}`);
const BLOCKED = need(
  "forbidden terminal",
  ({ target }) => target.forbiddenTerminalId,
  `it needs ${option("forbiddenTerminalId")}`,
);

const TABLE = { clause: "TS 33.110 C.2.2", level: "shall", needs: [SERVED] } as const;
const TRUST = { ...TABLE, clause: "TS 33.110 4.4.5" } as const;
/** The ways in which a server turns a client down during, or just after, the handshake. */
const TLS_REFUSALS = ["tls-failed", "connection-closed"];

function statusCase(
  id: string,
  what: string,
  allowed: number[],
  changes: (center: TestedCenter) => Changes,
): CenterCase {
  return {
    ...TABLE,
    id,
    title: `${what} gets ${allowed.join(" or ")}`,
    steps: async (center) =>
      checkHttpStatus("the request", await center.send(undefined, changes(center)), ...allowed),
  };
}

function urlWith({ address }: TestedCenter, parts: Partial<Pick<URL, "pathname" | "search">>): Changes {
  return { url: Object.assign(new URL(address.url), parts) };
}

async function checkNoKey(center: TestedCenter, who: string, dial: Dial): Promise<string> {
  try {
    checkHttpStatus(who, await center.exchange(undefined, { dial }), 403);
    return "it is refused with 403";
  } catch (error) {
    if (!TLS_REFUSALS.includes(codeOf(error) ?? "")) throw error;
    return "it is refused in TLS";
  }
}

async function checkClosed(socket: Socket, timeoutMs: number): Promise<void> {
  if (socket.destroyed) return;
  const signal = AbortSignal.timeout(timeoutMs);
  // A reset ends the connection too.
  await once(socket, "close", { signal }).catch(() => undefined);
  check(
    !signal.aborted,
    "the Key Center to end the connection",
    `it is still open after ${timeoutMs / 1000} s`,
  );
}

/** Our HTTP client speaks only 1.1, so this request is written by hand. Resolves to the first bytes of the answer. */
async function sendInHttp10(center: TestedCenter): Promise<string> {
  const { url } = center.address;
  const body = encodeKeyRequest(center.request());
  const head = [
    `POST ${requestTarget(url)} HTTP/1.0`,
    `Host: ${url.host}`,
    `Content-Type: ${KEY_REQUEST_TYPE}`,
    `Content-Length: ${body.length}`,
  ];
  const signal = AbortSignal.timeout(center.timeoutMs);
  const where = { url, peer: "Key Center", step: "a request in HTTP/1.0" } as const;
  let socket: Socket | undefined;
  try {
    socket = await center.dial(url, where.peer, signal);
    socket.write(concat(utf8(`${head.join("\r\n")}\r\n\r\n`), body));
    const [chunk = EMPTY] = (await Promise.race(
      ["data", "close"].map((event) => once(socket!, event, { signal })),
    )) as unknown[];
    return chunk instanceof Uint8Array ? fromUtf8(chunk) : "";
  } catch (error) {
    throw signal.aborted ? timedOut(where, center.timeoutMs) : networkFailure(where, error);
  } finally {
    socket?.destroy();
  }
}

export const REFUSAL_CASES: readonly CenterCase[] = [
  statusCase("error.no-body", "A request with no body", [400], () => ({ body: EMPTY })),
  statusCase("error.bad-xml", "A body that is not well formed", [400], (center) => ({
    body: copy(encodeKeyRequest(center.request()), 0, 180),
  })),
  statusCase("error.no-randx", "A request with no RANDX", [400], (center) => ({
    body: utf8(fromUtf8(encodeKeyRequest(center.request())).replace(/<RANDX>.*<\/RANDX>/, "")),
  })),
  statusCase("error.path", "An unknown path", [404], (center) =>
    urlWith(center, { pathname: "/no-such-path" }),
  ),
  statusCase("error.method", "The method PUT", [405, 501], () => ({ method: "PUT" })),
  statusCase("error.request-type", "An unknown request type", [501, 404], (center) =>
    urlWith(center, { search: "?requesttype=no-such-type" }),
  ),
  {
    ...TABLE,
    id: "error.version",
    title: "A Key Center that does not speak HTTP/1.0 answers it with 505",
    async steps(center) {
      const [line] = (await sendInHttp10(center)).split("\r\n");
      const status = /^HTTP\/1\.\d (\d{3})/.exec(line)?.[1];
      if (status === "200") skip("the Key Center speaks HTTP/1.0 too");
      check(status === "505", "a request in HTTP/1.0 to get 505", line ? quote(line) : "no answer");
    },
  },
  {
    ...TABLE,
    id: "error.unknown-btid",
    title: "An unknown B-TID gets no key, and a status that the table uses",
    async steps(center) {
      const btid = makeBtid(center.handset.context.random(16), domainOf(center.btid));
      const answer = await center.send(center.request({ btid }));
      checkHttpStatus("an unknown B-TID", answer, 400, 403, 404, 503, 504);
      return `it answers ${statusText(answer)}`;
    },
  },
  {
    ...TRUST,
    id: "terminal.certificate",
    title: "A terminal with a trusted certificate gets a key",
    needs: [CERTIFICATE, SERVED],
    steps: async (center) => void (await granted(center)),
  },
  {
    ...TRUST,
    id: "terminal.psk",
    title: "A terminal with a pre-shared key gets a key",
    needs: [PSK, SERVED],
    async steps(center) {
      const dial = dialWith(center.handset.options, { psk: center.target.terminal.psk });
      await granted(center, undefined, { dial });
    },
  },
  {
    ...TRUST,
    id: "terminal.anonymous",
    title: "A terminal with no credential gets no key",
    steps: (center) => checkNoKey(center, "an anonymous terminal", dialWith(center.handset.options, {})),
  },
  {
    ...TRUST,
    id: "terminal.untrusted",
    title: "A certificate from an unknown CA gets no key",
    async steps(center) {
      const { options, context } = center.handset;
      const certificate = await untrustedCertificate(context.clock);
      return checkNoKey(center, "an untrusted terminal", dialWith(options, { certificate }));
    },
  },
  {
    ...TRUST,
    id: "terminal.wrong-psk",
    title: "The right identity with a wrong pre-shared key gets no key",
    needs: [PSK, SERVED],
    steps(center) {
      const { identity, key } = center.target.terminal.psk!;
      const psk = { identity, key: xor(key, Uint8Array.of(1)) };
      return checkNoKey(center, "a wrong PSK", dialWith(center.handset.options, { psk }));
    },
  },
  {
    ...TABLE,
    id: "terminal.blocked",
    clause: "TS 33.110 4.5.2 step 6",
    title: "A blocked Terminal_ID gets 403, and its connection is ended",
    needs: [BLOCKED, SERVED],
    async steps(center) {
      const request = center.request({ terminalId: center.target.forbiddenTerminalId });
      checkHttpStatus("a blocked terminal", await center.send(request), 403);
      await center.send(request, { afterwards: (socket) => checkClosed(socket, center.timeoutMs) });
    },
  },
  {
    ...TABLE,
    id: "tls.null-cipher",
    clause: "TS 33.110 F.1.2",
    title: "No cipher suite without encryption is agreed",
    async steps(center) {
      const { handset, target, address, timeoutMs } = center;
      const { certificate, psk } = target.terminal;
      const tls = { ciphers: "eNULL:!aNULL:@SECLEVEL=0", maxVersion: "TLSv1.2" } as const;
      const dial = dialWith(handset.options, certificate ? { certificate } : { psk }, tls);
      // Only the handshake is made, so that no key ever crosses such a connection.
      const socket = await dial(address.url, "Key Center", AbortSignal.timeout(timeoutMs)).catch(
        (error: unknown) => {
          if (codeOf(error) === "ERR_SSL_NO_CIPHER_MATCH") skip("this Node.js cannot offer such a suite");
          const failure = networkFailure(
            { url: address.url, peer: "Key Center", step: "the handshake" },
            error,
          );
          if (!TLS_REFUSALS.includes(failure.code)) throw failure;
        },
      );
      socket?.destroy();
      check(!socket, "the handshake to fail", "it succeeded");
    },
  },
];
