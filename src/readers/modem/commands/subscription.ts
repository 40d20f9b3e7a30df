// What the modem reads from the USIM for its client: TS 27.007 5.6, 7.1, 7.19 and 7.20.
import { EF_ICCID } from "../../../apdu/catalogue/card-identity.js";
import type { CardFile } from "../../../apdu/catalogue/declare.js";
import {
  EF_HPLMNWACT,
  EF_IMSI,
  EF_MSISDN,
  EF_OPLMNWACT,
  EF_PLMNWACT,
} from "../../../apdu/catalogue/usim/index.js";
import type { PhoneNumber } from "../../../apdu/codecs/digits.js";
import { updateBinary } from "../../../apdu/file-commands.js";
import { lenient } from "../../../me/card/decoding.js";
import { type Definition, type Definitions, badValue, fail, integer } from "./definition.js";
import type { Pins } from "./pins.js";
import type { Settings } from "./settings.js";
import { type Slot, succeeded } from "./slot.js";

/** By their numbers in +CPLS. */
const NETWORK_LISTS = [EF_PLMNWACT, EF_OPLMNWACT, EF_HPLMNWACT];
const ENTRY_BYTES = 5;
/** In the order of +CPOL's values. */
const TECHNOLOGIES = ["gsm", "gsmCompact", "utran", "eutran", "ngRan"];
/** The format of a network as its MCC and MNC. The modem has no table of names. */
const NUMERIC = 2;

/** TS 24.008 10.5.4.7: 145 is an international number, and 129 one of unknown type. */
function numberAndType(number: PhoneNumber): string {
  if (typeof number === "object") return `"${number.digits}",${number.tonNpi}`;
  return `"${number}",${number.startsWith("+") ? 145 : 129}`;
}

function networkCommands(slot: Slot, pins: Pins): Definitions {
  let list = 0;

  /** Null for an unused place. */
  async function entries(): Promise<({ plmn?: string | null; technologies: string[] } | null)[]> {
    await pins.requireReady();
    const bytes = (await slot.read(NETWORK_LISTS[list])) ?? fail("not found");
    return Array.from({ length: Math.floor(bytes.length / ENTRY_BYTES) }, (_, i) => {
      const entry = lenient(EF_PLMNWACT).decode(bytes.subarray(i * ENTRY_BYTES, (i + 1) * ENTRY_BYTES))?.[0];
      return entry?.plmn ? entry : null;
    });
  }

  async function write([index, format, network, ...flags]: readonly string[]): Promise<void> {
    if (integer(format, NUMERIC, NUMERIC) !== NUMERIC) fail("operation not supported");
    if (!index && !network) return;
    if (network && !/^\d{5,6}$/.test(network)) badValue();
    const entry = network && {
      plmn: `${network.slice(0, 3)}-${network.slice(3)}`,
      technologies: TECHNOLOGIES.filter((_, i) => integer(flags[i], 1, 0) === 1),
    };
    const all = await entries();
    const place = index ? integer(index, Infinity) - 1 : all.indexOf(null);
    if (place < 0 || place >= all.length) fail(index ? "invalid index" : "memory full");
    const bytes = EF_PLMNWACT.encode(entry ? [entry] : [], ENTRY_BYTES);
    succeeded(await slot.basic.send(updateBinary(place * ENTRY_BYTES, bytes)));
  }

  return {
    "+CPLS": {
      takes: 1,
      run: ([text]) => void (list = integer(text, NETWORK_LISTS.length - 1, 0)),
      read: () => [`+CPLS: ${list}`],
      test: "(0-2)",
    },
    "+CPOL": {
      takes: 3 + TECHNOLOGIES.length,
      run: write,
      read: async () =>
        (await entries()).flatMap((entry, i) => {
          if (!entry?.plmn) return [];
          const flags = TECHNOLOGIES.map((name) => Number(entry.technologies.includes(name)));
          return [`+CPOL: ${i + 1},${NUMERIC},"${entry.plmn.replace("-", "")}",${flags.join()}`];
        }),
      test: async () => `(1-${(await entries()).length}),(${NUMERIC})`,
    },
  };
}

export function subscriptionCommands(slot: Slot, pins: Pins, settings: Settings): Definitions {
  async function identity(file: CardFile<string>): Promise<string> {
    const bytes = await slot.read(file);
    return (bytes && lenient(file).decode(bytes)) ?? fail("SIM failure");
  }
  const iccid = (prefix: string): Definition => ({ run: async () => [prefix + (await identity(EF_ICCID))] });

  return {
    "+CIMI": {
      async run() {
        await pins.requireReady();
        return [await identity(EF_IMSI)];
      },
    },
    // TS 27.007 has no command for the ICCID. The first is Android's, and many modules have the second.
    "+CICCID": iccid(""),
    "+CCID": iccid("+CCID: "),
    "+CNUM": {
      async run() {
        await pins.requireReady();
        return (await slot.readRecords(EF_MSISDN)).flatMap((record) => {
          const { name, number } = lenient(EF_MSISDN).decode(record) ?? {};
          return number ? [`+CNUM: ${name ? settings.quoted(name) : ""},${numberAndType(number)}`] : [];
        });
      },
    },
    ...networkCommands(slot, pins),
  };
}
