// A fault stands around the lab's messages and links, so that no server has a branch for misbehaving.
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

export interface Surroundings {
  readonly directory: Directory;
  readonly random: Random;
}

type Next<Request, Answer> = (request: Request) => Promise<Answer>;

/** It may change the request, change the answer of `next`, or answer by itself. */
export type Around<Request, Answer> = (
  request: Request,
  next: Next<Request, Answer>,
  lab: Surroundings,
) => Promise<Answer>;

export type AroundHttp = Around<IncomingMessage, Reply>;

/** By reference point. `ua` stands around the NAFs and the PKI portal, but not around the proxy, which streams. */
export interface Wrapper {
  readonly ub?: AroundHttp;
  readonly ua?: AroundHttp;
  readonly zh?: Around<ZhRequest, ZhAnswer>;
  readonly zn?: Around<ZnRequest, ZnAnswer>;
}

/** The first layer is the outermost. With none, this is `inner` itself. */
export function wrap<Request, Answer>(
  inner: Next<Request, Answer>,
  layers: readonly (Around<Request, Answer> | undefined)[],
  lab: Surroundings,
): Next<Request, Answer> {
  return layers.reduceRight<Next<Request, Answer>>(
    (next, around) => (around ? (request) => around(request, next, lab) : next),
    inner,
  );
}

/** Changes each line of a header in the replies. With undefined, the line goes. */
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
