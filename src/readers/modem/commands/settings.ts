// What the served modem is, and how it writes: TS 27.007 5.1 to 5.8, and 9.1.
import { toGsmCodes, toUcs2 } from "../../../apdu/codecs/text.js";
import { hex, toBuffer, utf8 } from "../../../core/bytes.js";
import { type Definition, type Definitions, integer, oneOf, quotedList } from "./definition.js";

const NAME = "simstrap";
const REVISION = "1.0";
/** The example of 5.4. */
const IMEI = "490154203237518";
const SOFTWARE_VERSION = "01";

const gsmCodes = (text: string): Uint8Array =>
  Buffer.concat(Array.from(text, (character) => toGsmCodes(character) ?? utf8("?")));

/** 5.5. Each gives one character for each byte on the line. */
const CHARACTER_SETS = {
  IRA: (text: string) => text.replace(/[^ -~]/gu, "?"),
  GSM: (text: string) => toBuffer(gsmCodes(text)).toString("latin1"),
  HEX: (text: string) => hex(gsmCodes(text)).toUpperCase(),
  UCS2: (text: string) => hex(toUcs2(text)).toUpperCase(),
  "UTF-8": (text: string) => Buffer.from(text).toString("latin1"),
  "8859-1": (text: string) => text.replace(/[^ -~\xa0-\xff]/gu, "?"),
};
type CharacterSet = keyof typeof CHARACTER_SETS;
const SET_NAMES = Object.keys(CHARACTER_SETS) as CharacterSet[];

export class Settings {
  echo = true;
  /** Whether results are words. After ATV0 they are numbers. */
  verbose = true;
  /** After ATQ1 there are no results at all. */
  quiet = false;
  /** +CMEE: 0 for a bare ERROR, 1 for numbers, 2 for words. */
  errors = 0;
  characterSet: CharacterSet = "IRA";

  restoreDefaults(): void {
    Object.assign(this, new Settings());
  }

  /** A string in the client's character set. What would end the string or the line is a backslash and two hex digits. */
  quoted(text: string): string {
    const escaped = (character: string): string => `\\${hex(Buffer.from(character, "latin1")).toUpperCase()}`;
    return `"${CHARACTER_SETS[this.characterSet](text).replace(/["\\\r\n\0]/g, escaped)}"`;
  }
}

const says = (line: string): Definition => ({ run: () => [line] });

function basic(most: number, act?: (value: number) => void): Definition {
  return {
    takes: 1,
    run([text]) {
      const value = integer(text, most, 0);
      act?.(value);
    },
  };
}

export function settingCommands(settings: Settings): Definitions {
  const serialNumbers = [IMEI, IMEI.slice(0, 14) + SOFTWARE_VERSION, SOFTWARE_VERSION];
  return {
    E: basic(1, (on) => (settings.echo = on === 1)),
    V: basic(1, (on) => (settings.verbose = on === 1)),
    Q: basic(1, (on) => (settings.quiet = on === 1)),
    Z: basic(0, () => settings.restoreDefaults()),
    "&F": basic(0, () => settings.restoreDefaults()),
    // These concern calls and a serial cable's control lines. There are none, but programs send them at the start.
    H: basic(0),
    X: basic(4),
    "&C": basic(1),
    "&D": basic(2),
    I: { takes: 1, run: ([page]) => (integer(page, 9, 0) === 0 ? [NAME] : []) },
    "+CGMI": says(NAME),
    "+GMI": says(NAME),
    "+CGMM": says(NAME),
    "+GMM": says(NAME),
    "+CGMR": says(REVISION),
    "+GMR": says(REVISION),
    "+GSN": says(IMEI),
    "+CGSN": {
      takes: 1,
      test: "(0-3)",
      run([text]) {
        const kind = integer(text, 3, 0);
        return [kind === 0 ? IMEI : `+CGSN: ${settings.quoted(serialNumbers[kind - 1])}`];
      },
    },
    "+GCAP": says("+GCAP: +CGSM"),
    "+CMEE": {
      ...basic(2, (level) => (settings.errors = level)),
      read: () => [`+CMEE: ${settings.errors}`],
      test: "(0-2)",
    },
    "+CSCS": {
      takes: 1,
      run: ([name]) => void (settings.characterSet = oneOf(name || "IRA", SET_NAMES)),
      read: () => [`+CSCS: "${settings.characterSet}"`],
      test: quotedList(SET_NAMES),
    },
  };
}
