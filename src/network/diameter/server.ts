// The end that listens: it admits peers, checks their requests and hands them to one application.
import net, { type Socket } from "node:net";
import tls from "node:tls";
import { codeOf } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import type { Party } from "../../core/trace.js";
import { DiameterFault, checkUnderstood, need } from "../../wire/diameter/avp.js";
import { APPLICATION, COMMAND, RESULT } from "../../wire/diameter/dictionary.js";
import type { Message } from "../../wire/diameter/message.js";
import { type Result, SUCCESS } from "../../wire/diameter/result.js";
import { addressOf } from "../http/connections.js";
import type { Listening } from "../http/listen.js";
import { Access, type Peer, type ServerOptions } from "../peers/access.js";
import { listenForPeers, reportFailure } from "../peers/serving.js";
import { type Identity, answerTo, capabilities, faultAvps, identityOf } from "./base.js";
import {
  checkApplication,
  checkCapabilities,
  checkDestination,
  checkOrigin,
  originHostOf,
} from "./checks.js";
import { Connection, DISCONNECT_CAUSE, unsupported } from "./connection.js";

export interface DiameterServerOptions extends ServerOptions {
  readonly originHost: string;
  readonly originRealm?: string;
  readonly watchdogMs?: number;
}

export interface Call {
  readonly request: Message;
  readonly peer: Peer;
  /** The peer's address and port, for the log. */
  readonly address?: string;
  readonly access: Access;
  readonly identity: Identity;
}

export interface Served {
  readonly answer: Message;
  /** What the answer means, when it passes on another node's refusal. */
  readonly refusal?: Error;
}

export interface Service {
  /** The application's name in errors. In lower case it is the `operation` of an outcome. */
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

async function serveCall(service: Service, call: Call, { trace }: ServerOptions): Promise<Message> {
  const { request, identity } = call;
  const { avps, application, command } = request;
  if (application !== service.application || command !== service.command)
    throw unsupported(request, service.application);
  if (!service.isAgent) checkUnderstood(avps);
  checkOrigin(avps);
  checkApplication(request);
  for (const name of ["Session-Id", "Destination-Realm"] as const) need(avps, name);
  if (!service.isAgent) checkDestination(avps, identity);
  const about = {
    party: service.party,
    operation: service.name.toLowerCase(),
    peer: call.address,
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
    const address = addressOf(socket);
    let peer: Peer | undefined;
    const greet = (request: Message): Message => {
      const own = capabilities(application, socket.localAddress);
      try {
        const host = originHostOf(request.avps);
        const admitted = peer ?? access.admit(socket, host);
        checkCapabilities(request.avps, application);
        peer = admitted;
      } catch (error) {
        reportFailure(trace, { ...about, peer: address, subject: peerName }, error);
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
        : serveCall(service, { request, peer, address, access, identity }, options);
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
