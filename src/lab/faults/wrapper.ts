// A fault is middleware around the lab's handlers, so that the servers hold no code for misbehaving.
import type { IncomingMessage } from "node:http";
import type { Random } from "../../core/random.js";
import type { Directory } from "../../network/hss/directory.js";
import type { Reply } from "../../network/http/reply.js";
import type { ZhAnswer, ZhRequest } from "../../network/zh.js";
import type { ZnAnswer, ZnRequest } from "../../network/zn.js";
import {
  type Parameters,
  formatAuthenticationInfo,
  formatChallenge,
  parseAuthHeader,
  parseAuthenticationInfo,
} from "../../wire/digest/header.js";

export interface FaultContext {
  readonly directory: Directory;
  readonly random: Random;
}

type Next<Request, Response> = (request: Request) => Promise<Response>;

/** Middleware, which may change the request, change the response of `next`, or respond by itself. */
export type Middleware<Request, Response> = (
  request: Request,
  next: Next<Request, Response>,
  lab: FaultContext,
) => Promise<Response>;

export type AroundHttp = Middleware<IncomingMessage, Reply>;

/** Middleware for each reference point. `ua` wraps the NAFs and the PKI portal, but not the proxy, which streams. */
export interface Wrapper {
  readonly ub?: AroundHttp;
  readonly ua?: AroundHttp;
  readonly zh?: Middleware<ZhRequest, ZhAnswer>;
  readonly zn?: Middleware<ZnRequest, ZnAnswer>;
}

/** The first layer is the outermost. With none, this is `inner` itself. */
export function wrap<Request, Response>(
  inner: Next<Request, Response>,
  layers: readonly (Middleware<Request, Response> | undefined)[],
  lab: FaultContext,
): Next<Request, Response> {
  return layers.reduceRight<Next<Request, Response>>(
    (next, around) => (around ? (request) => around(request, next, lab) : next),
    inner,
  );
}

/** Changes each line of a header in the replies. A line is removed if the change gives undefined. */
export function editHeader(name: string, edit: (value: string) => string | undefined): AroundHttp {
  return async (request, next) => {
    const reply = await next(request);
    const headers = reply.headers.flatMap(([each, value]) => {
      const edited = each === name ? edit(value) : value;
      return edited === undefined ? [] : [[each, edited] as const];
    });
    return { ...reply, headers };
  };
}

/** `change` gives the parameters that differ. */
export function editChallenge(change: (parameters: Parameters) => Parameters): AroundHttp {
  return editHeader("WWW-Authenticate", (value) => {
    const [{ parameters }] = parseAuthHeader(value);
    return formatChallenge({ ...parameters, ...change(parameters) });
  });
}

export function editProof(change: (parameters: Parameters) => Parameters): AroundHttp {
  return editHeader("Authentication-Info", (value) => {
    const parameters = parseAuthenticationInfo(value);
    return formatAuthenticationInfo({ ...parameters, ...change(parameters) });
  });
}

/** The server gets the request without its credentials, and so challenges it. */
export function withoutCredentials(request: IncomingMessage): IncomingMessage {
  delete request.headers.authorization;
  return request;
}
