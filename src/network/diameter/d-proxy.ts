// The D-Proxy of a visited network, later named Zn-Proxy (TS 33.220 4.2.2a). It vouches to a home BSF
// for the NAF's name and for the services that the NAF asks about.
import { UnreachableError, messageOf } from "../../core/errors.js";
import { splitNafId } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { type Avp, DiameterFault, avp, isAvp, need, read, readAll } from "../../wire/diameter/avp.js";
import { APPLICATION, RESULT } from "../../wire/diameter/dictionary.js";
import { FLAG, type Message } from "../../wire/diameter/message.js";
import { decodeResult, isSuccess } from "../../wire/diameter/result.js";
import type { Listening } from "../http/listen.js";
import { notAuthorised } from "../peers/access.js";
import { BsfRoutes, type BsfTargets } from "../peers/routes.js";
import { type NafPolicy, type ZnRequest, mayUseName, typeRefusal } from "../zn.js";
import { answerTo, sameName } from "./base.js";
import { DiameterClient } from "./client.js";
import { type Call, type DiameterServerOptions, type Served, serveDiameter } from "./server.js";
import { ZN_SERVICE, decodeZnRequest, gbaTypeOf, znFailure } from "./zn.js";

export interface DProxyOptions extends DiameterServerOptions {
  /** The home BSFs. */
  readonly routes: BsfTargets;
}

function authorise({ request, peer, access }: Call, { nafId, serviceIds = [] }: ZnRequest): NafPolicy {
  // The home BSF trusts this Origin-Host, so it is checked here.
  const originHost = need(request.avps, "Origin-Host");
  if (!peer.rule.proxyFor && !sameName(originHost, peer.name)) {
    throw notAuthorised(`${quote(peer.name)} sent a request as ${quote(originHost)}`);
  }
  const policy = access.policyFor(peer, originHost);
  const { fqdn } = splitNafId(nafId);
  if (!mayUseName(policy, fqdn))
    throw notAuthorised(`${quote(originHost)} may not use the name ${quote(fqdn)}`);
  const forbidden = serviceIds.find((id) => policy.services?.includes(id) === false);
  if (forbidden !== undefined)
    throw notAuthorised(`${quote(originHost)} may not ask about service ${forbidden}`);
  return policy;
}

/** RFC 6733 6.1.3 and 6.1.9 */
function onward({ request, peer, identity }: Call): Message {
  const { avps, flags } = request;
  if (!(flags & FLAG.proxiable))
    throw new DiameterFault(RESULT.UNABLE_TO_DELIVER, "has no P bit, so a proxy may not pass it on");
  if (readAll(avps, "Route-Record").some((host) => sameName(host, identity.host))) {
    throw new DiameterFault(RESULT.LOOP_DETECTED, "has been through this proxy before");
  }
  const forProxy = sameName(read(avps, "Destination-Host") ?? "", identity.host);
  const kept = forProxy ? without(avps, "Destination-Host") : avps;
  return { ...request, flags: flags & ~FLAG.reserved, avps: [...kept, avp("Route-Record", peer.name)] };
}

function without(avps: readonly Avp[], name: "Destination-Host" | "User-Name"): Avp[] {
  return avps.filter((each) => !isAvp(each, name));
}

/** RFC 6733 6.2.2: an agent that turns a success into an error names itself. */
function withheld({ request, identity }: Call, cause: string): Served {
  const result = ZN_SERVICE.refusals["naf-not-authorised"];
  const answer = answerTo(request, identity, result, [avp("Error-Reporting-Host", identity.host)]);
  return { answer, refusal: notAuthorised(cause) };
}

async function relay(call: Call, routes: BsfRoutes<DiameterClient>): Promise<Served> {
  const asked = decodeZnRequest(call.request.avps);
  const request = onward(call);
  const policy = authorise(call, asked);
  const bsf = routes.for(asked.btid);
  try {
    const answer = await bsf.forward(request);
    const avps = policy.sendImpi ? answer.avps : without(answer.avps, "User-Name");
    const refusal = isSuccess(decodeResult(avps)) ? undefined : znFailure(bsf, avps, asked);
    const wrongType = refusal ? undefined : typeRefusal(policy, asked, gbaTypeOf(avps));
    if (wrongType) return withheld(call, wrongType);
    return { answer: { ...answer, hopByHop: request.hopByHop, avps }, refusal };
  } catch (error) {
    // A malformed answer from the BSF must not be reported as an error in the NAF's request.
    throw new UnreachableError("unreachable", messageOf(error));
  }
}

export async function serveDProxy(options: DProxyOptions): Promise<Listening> {
  const { originHost, originRealm, timeoutMs, watchdogMs, trace, outcomesOnly } = options;
  const role = { application: APPLICATION.zn, party: "D-Proxy", peerParty: "BSF" } as const;
  const routes = new BsfRoutes(
    options.routes,
    { originHost, originRealm, timeoutMs, watchdogMs, trace, outcomesOnly },
    (address, own) => new DiameterClient(address, role, own),
  );
  const listening = await serveDiameter(
    {
      ...ZN_SERVICE,
      name: "D-Proxy",
      party: "D-Proxy",
      isAgent: true,
      refusals: { ...ZN_SERVICE.refusals, unreachable: { code: RESULT.UNABLE_TO_DELIVER } },
      serve: (call) => relay(call, routes),
    },
    options,
  );
  return {
    port: listening.port,
    async close() {
      await listening.close();
      await routes.close();
    },
  };
}
