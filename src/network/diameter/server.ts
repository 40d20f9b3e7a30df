// The end that listens: it admits peers, checks their requests and hands them to one application.
import net, { type Socket } from "node:net";
import tls from "node:tls";
import { codeOf } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import type { Party } from "../../core/trace.js";
import {
  type Avp,
  DiameterFault,
  avp,
  checkUnderstood,
  invalidValue,
  need,
  readAll,
} from "../../wire/diameter/avp.js";
import { APPLICATION, COMMAND, RESULT } from "../../wire/diameter/dictionary.js";
import type { Message } from "../../wire/diameter/message.js";
import { type Result, SUCCESS } from "../../wire/diameter/result.js";
import type { Listening } from "../http/listen.js";
import { Access, type Peer, type ServerOptions } from "../peers/access.js";
import { listenForPeers, reportFailure } from "../peers/serving.js";
import { type Identity, answerTo, applicationsOf, capabilities, faultAvps, identityOf } from "./base.js";
import { Connection, DISCONNECT_CAUSE, unsupported } from "./connection.js";

export interface DiameterServerOptions extends ServerOptions {
  readonly originHost: string;
  readonly originRealm?: string;
  readonly watchdogMs?: number;
}

export interface Call {
  readonly request: Message;
  readonly peer: Peer;
  readonly access: Access;
  readonly identity: Identity;
}

export interface Served {
  readonly answer: Message;
  /** What the answer means, when it passes on another node's refusal. */
  readonly refusal?: Error;
}

export interface Service {
  /** For errors. In lower case it is the operation of an outcome. */
  readonly name: string;
  readonly party: Party;
  readonly peerParty: Party;
  readonly application: number;
  readonly command: number;
  /** An agent passes on the AVPs that it does not know. */
  readonly isAgent?: boolean;
  /** The AVP that says whom a request is about. */
  readonly subject: "User-Name" | "Transaction-Identifier";
  /** The result for each error code that `serve` rejects with. Any other gives 5012. */
  readonly refusals: Readonly<Record<string, Result>>;
  serve(call: Call): Promise<Served>;
}

const NO_INBAND_SECURITY = 0;

function checkCapabilities(avps: readonly Avp[], application: number): void {
  checkUnderstood(avps);
  need(avps, "Origin-Realm");
  if (!applicationsOf(avps).some((offered) => offered === application || offered === APPLICATION.relay)) {
    throw new DiameterFault(RESULT.NO_COMMON_APPLICATION, `does not offer application ${application}`);
  }
  const security = readAll(avps, "Inband-Security-Id");
  if (security.length > 0 && !security.includes(NO_INBAND_SECURITY)) {
    throw new DiameterFault(
      RESULT.NO_COMMON_SECURITY,
      "asks for TLS after the CER, and here TLS comes first",
    );
  }
}

/** A name that goes into logs and Route-Records, and is matched against patterns. */
function originHostOf(avps: readonly Avp[]): string {
  const host = need(avps, "Origin-Host");
  if (/^[\w.:-]{1,255}$/.test(host)) return host;
  throw invalidValue(avp("Origin-Host", host.slice(0, 255)), `is not a host name: ${quote(host)}`);
}

async function serveCall(service: Service, call: Call, { trace }: ServerOptions): Promise<Message> {
  const { request, identity } = call;
  const { avps, application, command } = request;
  if (application !== service.application || command !== service.command)
    throw unsupported(request, service.application);
  if (!service.isAgent) checkUnderstood(avps);
  originHostOf(avps);
  for (const name of ["Session-Id", "Origin-Realm", "Destination-Realm"] as const) need(avps, name);
  const about = {
    party: service.party,
    operation: service.name.toLowerCase(),
    subject: need(avps, service.subject),
  };
  try {
    const { answer, refusal } = await service.serve(call);
    if (refusal) reportFailure(trace, about, refusal);
    else trace?.({ type: "outcome", ...about, result: "ok" });
    return answer;
  } catch (error) {
    if (error instanceof DiameterFault) throw error;
    reportFailure(trace, about, error);
    return answerTo(
      request,
      identity,
      service.refusals[codeOf(error) ?? ""] ?? { code: RESULT.UNABLE_TO_COMPLY },
    );
  }
}

export async function serveDiameter(service: Service, options: DiameterServerOptions): Promise<Listening> {
  const { timeoutMs = LIMITS.timeoutMs, trace } = options;
  const { party, peerParty, application } = service;
  const access = new Access(service.name, options);
  const identity = identityOf(options.originHost, options.originRealm);
  const connections = new Set<Connection>();
  const about = { party, operation: "diameter" };

  const accept = (socket: Socket): void => {
    const peerName = `the peer at ${socket.remoteAddress}`;
    let peer: Peer | undefined;
    const greet = (request: Message): Message => {
      const own = capabilities(application, socket.localAddress);
      try {
        const host = originHostOf(request.avps);
        const admitted = peer ?? access.admit(socket, host);
        checkCapabilities(request.avps, application);
        peer = admitted;
      } catch (error) {
        reportFailure(trace, { ...about, subject: peerName }, error);
        return error instanceof DiameterFault
          ? answerTo(request, identity, { code: error.resultCode }, [...own, ...faultAvps(error)])
          : answerTo(request, identity, { code: RESULT.UNKNOWN_PEER });
      }
      clearTimeout(deadline);
      connection.open();
      return answerTo(request, identity, SUCCESS, own);
    };
    const serve = (request: Message): Message | Promise<Message> =>
      !peer ||
      (request.application === APPLICATION.base && request.command === COMMAND["Capabilities-Exchange"])
        ? greet(request)
        : serveCall(service, { request, peer, access, identity }, options);
    const connection = new Connection(socket, { ...options, identity, party, peerParty, peerName, serve });
    const deadline = setTimeout(() => connection.drop("sent no CER"), timeoutMs);
    connections.add(connection);
    void connection.closed.then(() => {
      clearTimeout(deadline);
      connections.delete(connection);
    });
  };

  const server = access.tls ? tls.createServer(access.tls, accept) : net.createServer(accept);
  return listenForPeers(server, options, about, () =>
    Promise.all([...connections].map((connection) => connection.disconnect(DISCONNECT_CAUSE.rebooting))),
  );
}
