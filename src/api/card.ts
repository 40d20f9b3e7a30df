// The software card and the ways to reach a card, behind checks of their arguments.
import { isUint8Array } from "node:util/types";
import type { CardLink } from "../apdu/card-link.js";
import { type ProactiveCommand, REFRESH_MODES, type TerminalResponse } from "../apdu/toolkit/proactive.js";
import {
  type Check,
  allOptional,
  boolean,
  bytes,
  callback,
  fileText,
  listOf,
  number,
  object,
  oneOf,
  optional,
  options,
  recordOf,
  shape,
  text,
  withMethods,
  wrongType,
} from "../core/checks.js";
import type { OpenCardOptions } from "../readers/link-options.js";
import * as opener from "../readers/open-card.js";
import * as pcsclite from "../readers/pcsc/pcsclite.js";
import * as software from "../readers/software-card.js";
import type { CardOptions, CardSubscriber, ExtraFile, LocalKeyPolicy } from "../uicc/options.js";
import { Uicc as UncheckedUicc } from "../uicc/uicc.js";
import { argumentsOf, checkedAsync, unchecked } from "../core/checked.js";
import { type SubscriberOptions, subscriber } from "./subscriber.js";

const content: Check = (value, name) => (Array.isArray(value) ? listOf(bytes) : bytes)(value, name);

export const cardOptions = options<CardOptions>({
  isim: boolean,
  protocol: text,
  pin: text,
  pinEnabled: boolean,
  puk: text,
  msisdn: text,
  pin2: text,
  puk2: text,
  adm: text,
  nafSlots: number,
  localKeySlots: number,
  keyCenter: text,
  gsmContext: boolean,
  habits: listOf(text),
  localKeyPolicy: options<LocalKeyPolicy>({
    terminalIds: listOf(bytes),
    applications: listOf(shape({ terminalAppId: bytes, uiccAppId: bytes })),
  }),
  files: recordOf(content),
  extraFiles: listOf(
    shape<ExtraFile>({
      place: text,
      id: number,
      sfi: optional(number),
      access: optional(shape({ read: text, update: text })),
      content,
    }),
  ),
  random: callback,
});

const PROACTIVE_COMMANDS = {
  refresh: shape(allOptional({ mode: oneOf(...REFRESH_MODES), files: listOf(text), aid: bytes })),
  "display-text": shape({ text, ...allOptional({ highPriority: boolean, waitForUser: boolean }) }),
  "set-up-menu": shape({ title: text, items: listOf(text) }),
};

function proactiveCommand(value: unknown, name: string): ProactiveCommand {
  if (isUint8Array(value) || typeof value === "string") return bytes(value, name);
  const type = oneOf(...Object.keys(PROACTIVE_COMMANDS))(object(value, name).type, `${name}.type`);
  return PROACTIVE_COMMANDS[type as keyof typeof PROACTIVE_COMMANDS](value, name) as ProactiveCommand;
}

const constructorArguments = argumentsOf("new Uicc", { subscriber, options: cardOptions });
const parseArguments = argumentsOf("Uicc.parse", { text: fileText, name: optional(text) });

/**
 * A software card with a USIM and an ISIM. It does no I/O: it takes a command, and returns a response.
 *
 * @example
 * const card = new Uicc({ imsi: "001010000000001", k, opc });
 * const response = card.process(Buffer.from("00a4000c023f00", "hex")); // 90 00
 */
export class Uicc extends UncheckedUicc {
  constructor(subscriber: SubscriberOptions, options?: CardOptions);
  // The narrower form stands last, since that is the one which `ConstructorParameters<typeof Uicc>` gives a program.
  constructor(subscriber: CardSubscriber, options?: CardOptions);
  constructor(subscriber: SubscriberOptions, options?: CardOptions) {
    const [usable, given] = constructorArguments(subscriber as CardSubscriber & { msisdn?: string }, options);
    super(usable, { ...given, msisdn: given?.msisdn ?? usable.msisdn });
  }

  static override parse(text: string, name?: string): Uicc {
    // This class adds no state, so a parsed card needs only its methods.
    return Object.setPrototypeOf(super.parse(...parseArguments(text, name)), Uicc.prototype) as Uicc;
  }

  override process(command: Uint8Array): Uint8Array {
    return super.process(bytes(command, "Uicc.process: command"));
  }

  override async queueProactive(command: ProactiveCommand): Promise<TerminalResponse | undefined> {
    return super.queueProactive(proactiveCommand(command, "Uicc.queueProactive: command"));
  }
}

/** The link itself is changed, because the ME tells the kinds of link apart by their classes. */
function withCheckedTransmit<Link extends CardLink>(link: Link): Link {
  return Object.assign(link, {
    transmit: checkedAsync(link.transmit.bind(link), { command: bytes }, "transmit"),
  });
}

export function disposableLinkTo(uicc: UncheckedUicc): CardLink & AsyncDisposable {
  const link = withCheckedTransmit(software.linkTo(uicc));
  return Object.assign(link, { [Symbol.asyncDispose]: () => link.close() });
}

/**
 * A link to a card that lives only in memory.
 *
 * @example
 * const card = linkTo(new Uicc({ imsi, k, opc }));
 */
export function linkTo(uicc: Uicc): CardLink {
  if (uicc instanceof UncheckedUicc) return disposableLinkTo(uicc);
  throw wrongType(
    "linkTo: uicc",
    "a Uicc",
    uicc,
    "Make one with new Uicc({ imsi, k, opc }). A link needs no linkTo.",
  );
}

/** Gives a Uicc its link, and tells what to do with a card's name or a subscriber. Anything else passes unchanged. */
export function linked<Other>(card: Uicc | Other, name: string): CardLink | Other {
  if (card instanceof UncheckedUicc) return software.linkTo(card);
  if (typeof card === "string")
    throw wrongType(name, "a card", card, "Open it first, with await openCard(name).");
  if (card instanceof Object && "imsi" in card && !("transmit" in card) && !("password" in card))
    throw wrongType(name, "a card", card, "Make a card for this subscriber, with new Uicc(subscriber).");
  return card;
}

/** A CardLink, or a Uicc in its place. */
export const anyCard: Check = (value, name) => withMethods("transmit")(linked(value, name), name);

const cardName: Check = (value, name) => {
  if (typeof value === "string") return value;
  const hint =
    value === undefined
      ? "A lab has endpoints.card only for its own test subscriber. For any other, use lab.cardFor(imsi)."
      : "A Uicc or a link needs no opening: pass it on as it is.";
  throw wrongType(name, 'a string: a path, "pcsc:" or "at:DEVICE"', value, hint);
};

export const openCard: typeof opener.openCard = checkedAsync(
  async (...given) => withCheckedTransmit(await opener.openCard(...given)),
  { card: cardName, options: options<OpenCardOptions>({ timeoutMs: number, onWarning: callback }) },
  "openCard",
);

const readerMethods = withMethods("connect", "transmit", "disconnect", "on", "removeListener");

export const linkToPcsclite: typeof pcsclite.linkToPcsclite = checkedAsync(
  async (...given) => withCheckedTransmit(await pcsclite.linkToPcsclite(...given)),
  {
    reader: (value, name) => shape({ name: text })(readerMethods(value, name), name),
    atr: unchecked,
    options: options({ timeoutMs: number }),
  },
  "linkToPcsclite",
);
