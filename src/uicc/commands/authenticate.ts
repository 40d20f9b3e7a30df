// AUTHENTICATE, TS 31.102 7.1: who may run it, and which context answers.
import {
  type AuthenticateRequest,
  CONTEXT,
  decodeAuthenticate,
  encodeAuthenticateResult,
} from "../../apdu/authenticate.js";
import { type Application, SERVICES } from "../../apdu/services.js";
import { SW } from "../../apdu/status.js";
import { satisfiesPin } from "../access.js";
import { type AuthenticateOutcome, authenticateAka, authenticateGsm, autnLengthOf } from "../aka.js";
import { applicationAt } from "../applications.js";
import { offers } from "../files/known-files.js";
import { bootstrap, deriveNafKeys } from "../gba.js";
import { establishLocalKey } from "../local-keys.js";
import type { Outcome, Step } from "../session.js";
import { type CardState, hasHabit } from "../state.js";
import { chain } from "./chaining.js";

/** 7.1.1: the current directory must be in the application, and its PIN verified. A number is the reason why not. */
function activeApplication(step: Step): Application | number {
  const { directory } = step.channel;
  const application = applicationAt(directory);
  if (!application) return SW.conditionsNotMet;
  return satisfiesPin(step, directory) ? application : SW.accessDenied;
}

function unlessOffered(
  state: CardState,
  application: Application,
  service: "gba" | "localKeys",
): number | undefined {
  if (offers(state, application, SERVICES[application][service])) return undefined;
  return hasHabit(state, "gba-off") ? SW.conditionsNotMet : SW.contextNotSupported;
}

function answer(
  state: CardState,
  application: Application,
  request: AuthenticateRequest,
): AuthenticateOutcome {
  if (request.type === "gsm") return authenticateGsm(state, application, request.rand);
  if (request.type === "gba-naf") return deriveNafKeys(state, application, request.nafId, request.impi);
  if (request.autn.length !== autnLengthOf(state)) return SW.wrongLength;
  return (request.type === "aka" ? authenticateAka : bootstrap)(
    state,
    application,
    request.rand,
    request.autn,
  );
}

export function authenticate(step: Step): Outcome {
  const { state, command } = step;
  const { p1, p2 } = command;
  if (p1 !== 0 || p2 < CONTEXT.gsm || (p2 > CONTEXT.vgcs && p2 !== CONTEXT.gba)) return SW.wrongP1P2;
  const application = activeApplication(step);
  if (typeof application === "number") return application;
  if (p2 === CONTEXT.vgcs) return SW.contextNotSupported;
  const unavailable = p2 === CONTEXT.gba ? unlessOffered(state, application, "gba") : undefined;
  const result = unavailable ?? answer(state, application, decodeAuthenticate(command));
  return typeof result === "number" ? result : encodeAuthenticateResult(result);
}

export function authenticateOdd(step: Step): Outcome {
  const { state, command } = step;
  if (command.p2 !== CONTEXT.localKey && command.p2 !== CONTEXT.mbms) return SW.wrongP1P2;
  const application = activeApplication(step);
  if (typeof application === "number") return application;
  if (command.p2 === CONTEXT.mbms) return SW.contextNotSupported;
  return (
    unlessOffered(state, application, "gba") ??
    unlessOffered(state, application, "localKeys") ??
    chain(step, command.p2, (data) => establishLocalKey(state, application, data))
  );
}
