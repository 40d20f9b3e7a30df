// Status words, TS 102 221 10.2 and TS 31.102 7.3.

/**
 * Status words by name. Those that carry a count have it as zero here.
 *
 * @example
 * if (response.sw === SW.wrongMac) console.log("the card does not trust this challenge");
 */
export const SW = {
  ok: 0x9000,
  dataTransfer: 0x9200,
  bytesAvailable: 0x6100,
  endReached: 0x6282,
  fileDeactivated: 0x6283,
  fileTerminated: 0x6285,
  moreResponse: 0x62f1,
  responseReady: 0x62f3,
  triesLeft: 0x63c0,
  moreExpected: 0x63f1,
  executionError: 0x6400,
  wrongLength: 0x6700,
  channelNotSupported: 0x6881,
  secureMessagingNotSupported: 0x6882,
  wrongFileStructure: 0x6981,
  accessDenied: 0x6982,
  pinBlocked: 0x6983,
  dataInvalidated: 0x6984,
  conditionsNotMet: 0x6985,
  noFileSelected: 0x6986,
  secureChannelRequired: 0x6989,
  wrongData: 0x6a80,
  functionNotSupported: 0x6a81,
  fileNotFound: 0x6a82,
  recordNotFound: 0x6a83,
  noMemory: 0x6a84,
  wrongP1P2: 0x6a86,
  dataNotFound: 0x6a88,
  wrongOffset: 0x6b00,
  wrongLe: 0x6c00,
  unknownInstruction: 0x6d00,
  unknownClass: 0x6e00,
  technicalProblem: 0x6f00,
  maximumReached: 0x9850,
  wrongMac: 0x9862,
  associationExpired: 0x9863,
  contextNotSupported: 0x9864,
  noKeyMemory: 0x9866,
} as const;

const MEANINGS: Readonly<Record<number, string>> = {
  [SW.ok]: "done",
  0x6200: "warning, memory unchanged",
  0x6281: "part of the data may be corrupt",
  [SW.endReached]: "end of the file or record reached, or nothing found",
  [SW.fileDeactivated]: "the selected file is deactivated",
  [SW.fileTerminated]: "the selected file is terminated",
  [SW.moreResponse]: "more response data is available",
  0x62f2: "more response data is available, and a proactive command is pending",
  [SW.responseReady]: "the response is ready to be fetched",
  [SW.moreExpected]: "more data is expected",
  0x63f2: "more data is expected, and a proactive command is pending",
  [SW.executionError]: "execution error, memory unchanged",
  0x6500: "execution error, memory changed",
  0x6581: "memory problem",
  [SW.wrongLength]: "wrong length",
  0x6800: "a function in the class byte is not supported",
  [SW.channelNotSupported]: "logical channel not supported or not open",
  [SW.secureMessagingNotSupported]: "secure messaging not supported",
  0x6900: "command not allowed",
  [SW.wrongFileStructure]: "the command does not fit the file's structure",
  [SW.accessDenied]: "access denied, a PIN or ADM is needed",
  [SW.pinBlocked]: "the PIN is blocked",
  [SW.dataInvalidated]: "the referenced data is invalidated",
  [SW.conditionsNotMet]: "conditions of use not satisfied",
  [SW.noFileSelected]: "no EF is selected",
  [SW.secureChannelRequired]: "the command is not secured as the secure channel requires",
  [SW.wrongData]: "wrong parameters in the data field",
  [SW.functionNotSupported]: "function not supported",
  [SW.fileNotFound]: "file or application not found",
  [SW.recordNotFound]: "record not found",
  [SW.noMemory]: "not enough memory",
  [SW.wrongP1P2]: "wrong P1 or P2",
  0x6a87: "Lc does not fit P1 and P2",
  [SW.dataNotFound]: "referenced data not found",
  [SW.wrongOffset]: "wrong P1 or P2, or an offset outside the file",
  [SW.unknownInstruction]: "instruction not supported",
  [SW.unknownClass]: "class not supported",
  [SW.technicalProblem]: "technical problem",
  0x9300: "the toolkit is busy",
  // TS 51.011 9.4: a 2G SIM's own.
  0x9240: "memory problem",
  0x9400: "no EF is selected",
  0x9402: "the record or the offset is out of range",
  0x9404: "file not found, or pattern not found",
  0x9408: "the command does not fit the file",
  0x9802: "the card has no such CHV",
  0x9804: "access denied, or a wrong CHV with tries left",
  0x9808: "the CHV is not enabled or disabled as the command needs",
  0x9810: "the file is not valid or invalidated as the command needs",
  0x9840: "the CHV or its unblocking code is blocked",
  [SW.maximumReached]: "the value is at its maximum",
  [SW.wrongMac]: "wrong MAC",
  [SW.associationExpired]: "the security association has expired",
  [SW.contextNotSupported]: "security context not supported",
  0x9865: "key freshness failure",
  [SW.noKeyMemory]: "no memory space for the key",
  0x9867: "no memory space in EF_MUK",
};

/** Table 11.33. */
function transferMeaning(sw2: number): string {
  const news = [
    sw2 & 0x10 ? "send the previous block again" : "done",
    sw2 & 0x01 ? `a block of session ${(sw2 >> 1) & 3} waits to be fetched` : "no block waits",
  ];
  return [...news, ...(sw2 & 0x08 ? ["a proactive command is pending"] : [])].join(", and ");
}

const MEANINGS_BY_SW1: Readonly<Record<number, (sw2: number) => string>> = {
  0x61: (sw2) => `${sw2 || 256} bytes wait for GET RESPONSE`,
  0x67: (sw2) => `wrong length (a 2G SIM means that it should be ${sw2})`,
  0x6c: (sw2) => `wrong Le, ask for ${sw2 || 256} bytes`,
  0x6f: () => "technical problem",
  0x91: (sw2) => `done, and a proactive command of ${sw2} bytes is pending`,
  0x92: transferMeaning,
  0x9e: (sw2) => `the data download failed, and ${sw2 || 256} bytes wait for GET RESPONSE`,
  0x9f: (sw2) => `${sw2 || 256} bytes wait for GET RESPONSE`,
};

/** Four hex digits, as in `6a82`. */
export function swHex(sw: number): string {
  return sw.toString(16).padStart(4, "0");
}

/** The count in 63Cx. */
export function triesLeftOf(sw: number): number | undefined {
  return (sw & 0xfff0) === SW.triesLeft ? sw & 0x0f : undefined;
}

/** 9000, or 91xx, which only adds that the card has a proactive command. */
export function isOk(sw: number): boolean {
  return sw === SW.ok || sw >> 8 === 0x91;
}

export function isWarning(sw: number): boolean {
  return sw >> 8 === 0x62 || sw >> 8 === 0x63;
}

/**
 * TS 102 221 7.3.1.1.4: the status words after which T=0 may still have a case 4 command's data. The clause names all
 * of 9xxx, but 92xx asks for the next block, and 93xx and 98xx are refusals.
 */
export function mayHoldBackData(sw: number): boolean {
  return isWarning(sw) || sw >> 8 === 0x91 || sw >> 8 === 0x9e;
}

/**
 * What a status word means, in a few words.
 *
 * @example
 * statusMeaning(0x9862); // "wrong MAC"
 */
export function statusMeaning(sw: number): string {
  const tries = triesLeftOf(sw);
  if (tries !== undefined) return `${tries} ${tries === 1 ? "try" : "tries"} left`;
  return MEANINGS[sw] ?? MEANINGS_BY_SW1[sw >> 8]?.(sw & 0xff) ?? "unknown status";
}

/** For a message: `9862, wrong MAC`. */
export function describeStatus(sw: number): string {
  return `${swHex(sw).toUpperCase()}, ${statusMeaning(sw)}`;
}
