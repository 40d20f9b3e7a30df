// From a user's file to the cards that it describes.
import { hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { SUBSCRIBER_DEFAULTS, type Subscriber } from "../gba/subscriber.js";
import type { CardOptions } from "../uicc/options.js";
import { SQN_SLOTS } from "../uicc/sqn.js";
import { Uicc } from "../uicc/uicc.js";
import { type Fsdump, parseFsdump } from "./fsdump.js";
import {
  type ReadOptions,
  isFsdump,
  parseSubscribers,
  readSubscriberText,
  readSubscribers,
} from "../subscribers/read.js";
import type { CardCodes } from "../subscribers/validate.js";

export interface ImportOptions extends ReadOptions {
  /** The one subscriber to take; for a dump, its IMSI where pySim could not read that. */
  readonly imsi?: string;
  /** For a dump: its K, or a subscriber file that lists it. */
  readonly k?: Uint8Array;
  readonly keys?: string;
  readonly enablePin?: boolean;
  /** These come before what the file says. */
  readonly card: CardOptions;
}

export interface PlannedCard {
  readonly subscriber: Subscriber;
  readonly codes?: CardCodes;
  readonly dump?: Fsdump;
}

interface Plan {
  readonly cards: PlannedCard[];
  readonly warnings: string[];
}

function notListed(identity: string, path: string): InputError {
  return new InputError("subscriber-not-listed", `${path} has no subscriber with ${identity}`, {
    hint: "simstrap subscribers list shows what it has.",
  });
}

async function fromList(text: string, path: string, options: ImportOptions): Promise<Plan> {
  const { imsi } = options;
  const { subscribers, codes, warnings } = await parseSubscribers(text, path, options);
  const chosen = subscribers.filter((subscriber) => imsi === undefined || subscriber.imsi === imsi);
  if (chosen.length === 0) throw notListed(`the IMSI ${imsi}`, path);
  if (options.keys !== undefined) warnings.push("--keys is for a dump, and this file has its own keys");
  return { cards: chosen.map((subscriber) => ({ subscriber, codes: codes.get(subscriber.imsi) })), warnings };
}

async function listedKeys(
  dump: Fsdump,
  imsi: string | undefined,
  path: string,
  options: ReadOptions,
): Promise<Plan> {
  const { subscribers, codes, warnings } = await readSubscribers(path, options);
  const subscriber = subscribers.find((each) =>
    imsi === undefined ? each.iccid !== undefined && each.iccid === dump.iccid : each.imsi === imsi,
  );
  if (!subscriber)
    throw notListed(imsi ? `the IMSI ${imsi}` : `the ICCID ${dump.iccid ?? "of this dump"}`, path);
  return { cards: [{ subscriber, codes: codes.get(subscriber.imsi) }], warnings };
}

function givenKeys(imsi: string | undefined, path: string, options: ImportOptions): Plan {
  const { algorithm = "milenage", k, op, opc, mncLength } = options;
  if (!k) {
    throw new InputError("keys-missing", `${path} is a dump of a card, and a card never gives out its keys`, {
      hint: "Add --k with --op or --opc, or --keys with a subscriber file that lists the card.",
    });
  }
  if (imsi === undefined) {
    throw new InputError("bad-fsdump", `${path} does not hold the USIM's EF_IMSI`, {
      hint: "Verify the PIN in pySim-shell before fsdump, or give --imsi.",
    });
  }
  const subscriber = { ...SUBSCRIBER_DEFAULTS, imsi, mncLength, credentials: { algorithm, k, op, opc } };
  return { cards: [{ subscriber }], warnings: [] };
}

async function fromDump(text: string, path: string, options: ImportOptions): Promise<Plan> {
  const dump = parseFsdump(text, path);
  const imsi = dump.imsi ?? options.imsi;
  if (options.imsi !== undefined && options.imsi !== imsi) throw notListed(`the IMSI ${options.imsi}`, path);
  const { cards, warnings } =
    options.keys === undefined
      ? givenKeys(imsi, path, options)
      : await listedKeys(dump, imsi, options.keys, options);
  const [{ subscriber: keyed, codes }] = cards;
  const subscriber = {
    ...keyed,
    iccid: dump.iccid ?? keyed.iccid,
    impi: dump.impi ?? keyed.impi,
    mncLength: dump.mncLength ?? keyed.mncLength,
    gba: options.gba ?? dump.gba ?? keyed.gba,
  };
  if (dump.gba === "me" && options.gba === undefined) {
    warnings.push("GBA is off in the card's service tables, so it can do only GBA_ME; --gba u turns it on");
  }
  return { cards: [{ subscriber, codes, dump }], warnings: [...dump.warnings, ...warnings] };
}

/** Reads and checks all of a subscriber file or a dump. */
export async function planImport(path: string, options: ImportOptions): Promise<Plan> {
  const text = await readSubscriberText(path);
  return (isFsdump(text) ? fromDump : fromList)(text, path, options);
}

/** A dump's files, but for those that an option sets anew. */
function dumpedFiles(dump: Fsdump, { gba, card }: ImportOptions): CardOptions["files"] {
  const replaced = [
    ...(gba !== undefined && gba !== dump.gba ? ["EF_UST", "EF_IST", "EF_GBABP", "EF_GBANL"] : []),
    ...(card.nafSlots === undefined ? [] : ["EF_GBANL"]),
    ...(card.keyCenter === undefined ? [] : ["EF_NAFKCA"]),
    ...(card.isim === false ? ["EF_DIR"] : []),
  ];
  return Object.fromEntries(
    Object.entries(dump.files).filter(([name]) => !replaced.includes(name.split("/")[1])),
  );
}

export function buildCard({ subscriber, codes, dump }: PlannedCard, options: ImportOptions): Uicc {
  const { card, enablePin } = options;
  const pin = card.pin ?? codes?.pin;
  if (enablePin && pin === undefined) {
    throw new InputError(
      "bad-pin",
      `--enable-pin needs a PIN, and the file has none for ${subscriber.imsi}`,
      {
        hint: "Add a pin1 column, or give every card the same one with --pin.",
      },
    );
  }
  // A file holds the network's counter, which some networks send as it stands. So the card starts one SEQ behind.
  const sqn = Math.max(0, subscriber.sqn - SQN_SLOTS);
  return new Uicc(
    { ...subscriber, sqn },
    {
      ...card,
      pin,
      pinEnabled: enablePin || card.pin !== undefined,
      puk: card.puk ?? codes?.puk,
      adm: card.adm ?? (codes?.adm && hex(codes.adm)),
      ...(dump && {
        isim: card.isim !== false && dump.isim,
        files: dumpedFiles(dump, options),
        extraFiles: dump.extraFiles,
      }),
    },
  );
}
