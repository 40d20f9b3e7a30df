// The lab as a library. Its servers are slow to load, so a program that starts no lab never loads them.
import type { CardLink } from "../apdu/card-link.js";
import { argumentsOf, unchecked } from "../core/checked.js";
import { callback, listOf, number, object, optional, options, text } from "../core/checks.js";
import { InputError } from "../core/errors.js";
import type { Subscriber } from "../gba/subscriber.js";
import type { LabEndpoints } from "../lab/endpoints.js";
import type { LabEvent } from "../lab/events/types.js";
import type { Lab, StartOptions } from "../lab/types.js";
import type { Directory } from "../network/hss/directory.js";
import type { CardOptions } from "../uicc/options.js";
import { Uicc } from "../uicc/uicc.js";
import { cardOptions, disposableLinkTo } from "./card.js";
import { isolated } from "./listener.js";
import { type SubscriberOptions, labSubscribers } from "./subscriber.js";

/** Each option overrides the setting of the same name in `config`. */
export interface LabOptions extends Omit<StartOptions, "subscribers" | "log"> {
  /** The subscribers, or a file of them. By default the lab makes a test subscriber, and its card. */
  readonly subscribers?: string | readonly SubscriberOptions[];
  /** Hears what the lab logs, from before it starts. */
  readonly onEvent?: (event: LabEvent) => void;
  /** @internal Another name for `onEvent`. */
  readonly log?: (event: LabEvent) => void;
}

export interface RunningLab extends Lab {
  readonly endpoints: LabEndpoints;
  /** A new card in memory for one of the lab's subscribers, by default the first. */
  cardFor(imsi?: string, options?: CardOptions): CardLink & AsyncDisposable;
}

const startArguments = argumentsOf("startLab", {
  options: options<LabOptions>({
    config: (value, name) => (typeof value === "string" ? value : object(value, name)),
    dir: text,
    subscribers: labSubscribers,
    port: number,
    store: text,
    only: listOf(text),
    faults: listOf(text),
    onEvent: callback,
    log: callback,
    wrappers: unchecked,
    subscriberList: unchecked,
    readOptions: unchecked,
    defaults: unchecked,
    trace: unchecked,
    clock: unchecked,
  }),
});

const cardArguments = argumentsOf("cardFor", { imsi: optional(text), options: cardOptions });

function cardOf(directory: Directory, imsi?: string, card?: CardOptions): CardLink & AsyncDisposable {
  const [first] = directory.imsis();
  const subscriber = directory.byImsi(imsi ?? first);
  if (subscriber) {
    const msisdn = card?.msisdn ?? subscriber.msisdn;
    return disposableLinkTo(new Uicc(subscriber, { ...card, msisdn }));
  }
  // The argument is not quoted, since a key may have been passed by mistake.
  throw new InputError("bad-usage", "cardFor: the lab has no subscriber with this IMSI", {
    hint: first ? `Its first subscriber is ${first}.` : "Give startLab its subscribers.",
  });
}

/**
 * Starts an HSS, a BSF, NAFs and the rest of the network, on loopback.
 *
 * @example
 * await using lab = await startLab({ subscribers: [{ imsi, k, opc }] });
 * using me = new MobileEquipment(lab.cardFor(imsi), { bsf: lab.endpoints.bsf });
 * await me.bootstrap();
 */
export async function startLab(options?: LabOptions): Promise<RunningLab> {
  const [{ subscribers, log, onEvent = log, ...rest } = {}] = startArguments(options);
  const { publicEvent } = await import("../lab/events/public.js");
  const listener = onEvent && isolated(onEvent);
  const lab = await (
    await import("../lab/start.js")
  ).startLab({
    ...rest,
    ...(typeof subscribers === "object" ? { subscriberList: subscribers as Subscriber[] } : { subscribers }),
    log: listener && ((event) => listener(publicEvent(event))),
  });
  const close = (): Promise<void> => lab.close();
  return {
    endpoints: lab.endpoints as LabEndpoints,
    cardFor: (...given) => cardOf(lab.directory, ...cardArguments(...given)),
    close,
    [Symbol.asyncDispose]: close,
  };
}
