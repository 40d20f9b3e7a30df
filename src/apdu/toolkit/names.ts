// What the toolkit's codes are called.

/** TS 102 223 9.4, and TS 31.111 9.4 for those that it leaves to 3GPP. */
// prettier-ignore
const COMMANDS: Readonly<Partial<Record<number, string>>> = {
  0x01: "REFRESH", 0x02: "MORE TIME", 0x03: "POLL INTERVAL", 0x04: "POLLING OFF", 0x05: "SET UP EVENT LIST",
  0x10: "SET UP CALL", 0x11: "SEND SS", 0x12: "SEND USSD", 0x13: "SEND SHORT MESSAGE", 0x14: "SEND DTMF",
  0x15: "LAUNCH BROWSER", 0x16: "GEOGRAPHICAL LOCATION REQUEST",
  0x20: "PLAY TONE", 0x21: "DISPLAY TEXT", 0x22: "GET INKEY", 0x23: "GET INPUT", 0x24: "SELECT ITEM",
  0x25: "SET UP MENU", 0x26: "PROVIDE LOCAL INFORMATION", 0x27: "TIMER MANAGEMENT", 0x28: "SET UP IDLE MODE TEXT",
  0x30: "PERFORM CARD APDU", 0x31: "POWER ON CARD", 0x32: "POWER OFF CARD", 0x33: "GET READER STATUS",
  0x34: "RUN AT COMMAND", 0x35: "LANGUAGE NOTIFICATION",
  0x40: "OPEN CHANNEL", 0x41: "CLOSE CHANNEL", 0x42: "RECEIVE DATA", 0x43: "SEND DATA", 0x44: "GET CHANNEL STATUS",
  0x45: "SERVICE SEARCH", 0x46: "GET SERVICE INFORMATION", 0x47: "DECLARE SERVICE",
  0x50: "SET FRAMES", 0x51: "GET FRAMES STATUS",
  0x60: "RETRIEVE MULTIMEDIA MESSAGE", 0x61: "SUBMIT MULTIMEDIA MESSAGE", 0x62: "DISPLAY MULTIMEDIA MESSAGE",
  0x70: "ACTIVATE", 0x71: "CONTACTLESS STATE CHANGED", 0x72: "COMMAND CONTAINER",
  0x73: "ENCAPSULATED SESSION CONTROL", 0x79: "LSI COMMAND",
};

/** TS 101 220 7.2 */
// prettier-ignore
const ENVELOPES: Readonly<Partial<Record<number, string>>> = {
  0xd1: "SMS-PP DOWNLOAD", 0xd2: "CELL BROADCAST DOWNLOAD", 0xd3: "MENU SELECTION", 0xd4: "CALL CONTROL",
  0xd5: "MO SHORT MESSAGE CONTROL", 0xd6: "EVENT DOWNLOAD", 0xd7: "TIMER EXPIRATION", 0xd9: "USSD DOWNLOAD",
  0xda: "MMS TRANSFER STATUS", 0xdb: "MMS NOTIFICATION DOWNLOAD", 0xdc: "TERMINAL APPLICATIONS",
  0xdd: "GEOGRAPHICAL LOCATION REPORTING", 0xde: "ENVELOPE CONTAINER", 0xdf: "PROSE REPORT",
};

/** TS 102 223 8.12 and TS 31.111 8.12 */
const RESULTS: Readonly<Partial<Record<number, string>>> = {
  0x00: "performed",
  0x01: "performed, but understood only in part",
  0x02: "performed, though information was missing",
  0x03: "performed, and further files were read",
  0x04: "performed without the icon",
  0x05: "performed as changed by call control",
  0x06: "performed in limited service",
  0x07: "performed with changes",
  0x08: "performed, but the application was not active",
  0x09: "performed without the tone",
  0x10: "the user ended the session",
  0x11: "the user went back",
  0x12: "the user did not respond",
  0x13: "the user asked for help",
  0x14: "the user ended the USSD or SS transaction",
  0x20: "the terminal cannot do it now",
  0x21: "the network cannot do it now",
  0x22: "the user did not accept it",
  0x23: "the user cleared the call",
  0x24: "it contradicts the timer's state",
  0x25: "call control has a temporary problem",
  0x26: "the browser failed",
  0x27: "MMS has a temporary problem",
  0x30: "it is beyond the terminal's capabilities",
  0x31: "the terminal does not understand its type",
  0x32: "the terminal does not understand its data",
  0x33: "the terminal does not know its number",
  0x34: "SS returned an error",
  0x35: "SMS returned RP-ERROR",
  0x36: "required values are missing",
  0x37: "USSD returned an error",
  0x38: "a command for another card failed",
  0x39: "call control has a permanent problem",
  0x3a: "the Bearer Independent Protocol failed",
  0x3b: "the access technology cannot do it",
  0x3c: "frames failed",
  0x3d: "MMS failed",
};

const twoDigits = (code: number): string => code.toString(16).padStart(2, "0");

export function commandName(type: number | undefined): string {
  if (type === undefined) return "a malformed proactive command";
  return COMMANDS[type] ?? `proactive command ${twoDigits(type)}`;
}

export const envelopeName = (tag: number): string => ENVELOPES[tag] ?? `tag ${twoDigits(tag)}`;

export const resultMeaning = (result: number): string => RESULTS[result] ?? `result ${twoDigits(result)}`;
