// The commands of TS 102 221 10.1.2, and those of a WIM. The card, T=0 and the tracer all read this table.

/** TS 102 221 7.3.1.1: in case 1 no data travels, in 2 the card sends it, in 3 the terminal does, and in 4 both do. */
export type ApduCase = 1 | 2 | 3 | 4;

interface Header {
  readonly ins: number;
  readonly p1: number;
  readonly p2: number;
}

export interface Instruction {
  /** The class byte on the basic channel. */
  readonly cla: 0x00 | 0x80;
  readonly ins: number;
  readonly name: string;
  /** A command whose data may be left out has the case that it has with data. */
  readonly case: ApduCase | ((header: Header) => ApduCase);
  readonly basicChannelOnly?: true;
}

/** 11.1.16.2: one bit of a block's code says that it fetches the response. */
const blockCase = (code: number): ApduCase => (code & 0x20 ? 2 : 3);

// prettier-ignore
const INSTRUCTIONS = {
  select:              { cla: 0x00, ins: 0xa4, name: "SELECT", case: ({ p2 }) => ((p2 & 0x0c) === 0x0c ? 3 : 4) },
  status:              { cla: 0x80, ins: 0xf2, name: "STATUS", case: 2 },
  readBinary:          { cla: 0x00, ins: 0xb0, name: "READ BINARY", case: 2 },
  updateBinary:        { cla: 0x00, ins: 0xd6, name: "UPDATE BINARY", case: 3 },
  readRecord:          { cla: 0x00, ins: 0xb2, name: "READ RECORD", case: 2 },
  updateRecord:        { cla: 0x00, ins: 0xdc, name: "UPDATE RECORD", case: 3 },
  searchRecord:        { cla: 0x00, ins: 0xa2, name: "SEARCH RECORD", case: 4 },
  increase:            { cla: 0x80, ins: 0x32, name: "INCREASE", case: 4 },
  retrieveData:        { cla: 0x80, ins: 0xcb, name: "RETRIEVE DATA", case: ({ p2 }) => (p2 & 0x80 ? 4 : 2) },
  setData:             { cla: 0x80, ins: 0xdb, name: "SET DATA", case: 3 },
  verifyPin:           { cla: 0x00, ins: 0x20, name: "VERIFY PIN", case: 3 },
  changePin:           { cla: 0x00, ins: 0x24, name: "CHANGE PIN", case: 3 },
  disablePin:          { cla: 0x00, ins: 0x26, name: "DISABLE PIN", case: 3 },
  enablePin:           { cla: 0x00, ins: 0x28, name: "ENABLE PIN", case: 3 },
  unblockPin:          { cla: 0x00, ins: 0x2c, name: "UNBLOCK PIN", case: 3 },
  deactivateFile:      { cla: 0x00, ins: 0x04, name: "DEACTIVATE FILE", case: 3 },
  activateFile:        { cla: 0x00, ins: 0x44, name: "ACTIVATE FILE", case: 3 },
  authenticate:        { cla: 0x00, ins: 0x88, name: "AUTHENTICATE", case: 4 },
  authenticateOdd:     { cla: 0x00, ins: 0x89, name: "AUTHENTICATE", case: ({ p1 }) => blockCase(p1) },
  getChallenge:        { cla: 0x00, ins: 0x84, name: "GET CHALLENGE", case: 2 },
  terminalCapability:  { cla: 0x80, ins: 0xaa, name: "TERMINAL CAPABILITY", case: 3 },
  terminalProfile:     { cla: 0x80, ins: 0x10, name: "TERMINAL PROFILE", case: 3, basicChannelOnly: true },
  envelope:            { cla: 0x80, ins: 0xc2, name: "ENVELOPE", case: 4, basicChannelOnly: true },
  fetch:               { cla: 0x80, ins: 0x12, name: "FETCH", case: 2, basicChannelOnly: true },
  terminalResponse:    { cla: 0x80, ins: 0x14, name: "TERMINAL RESPONSE", case: 3, basicChannelOnly: true },
  manageChannel:       { cla: 0x00, ins: 0x70, name: "MANAGE CHANNEL", case: ({ p1, p2 }) => (p1 || p2 ? 1 : 2) },
  manageSecureChannel: { cla: 0x00, ins: 0x73, name: "MANAGE SECURE CHANNEL", case: ({ p2 }) => blockCase(p2) },
  transactData:        { cla: 0x00, ins: 0x75, name: "TRANSACT DATA", case: ({ p1 }) => (p1 & 0x02 ? 1 : p1 & 0x04 ? 3 : 2) },
  suspendUicc:         { cla: 0x80, ins: 0x76, name: "SUSPEND UICC", case: ({ p1 }) => (p1 ? 3 : 4), basicChannelOnly: true },
  getIdentity:         { cla: 0x80, ins: 0x78, name: "GET IDENTITY", case: 2 },
  getResponse:         { cla: 0x00, ins: 0xc0, name: "GET RESPONSE", case: 2 },
  // WAP-260 11.3.6. It leaves the last two open, so they are our own.
  manageSecurityEnvironment: { cla: 0x80, ins: 0x22, name: "MANAGE SECURITY ENVIRONMENT", case: 3 },
  performSecurityOperation:  { cla: 0x80, ins: 0x2a, name: "PERFORM SECURITY OPERATION", case: 4 },
  generateKeyPair:           { cla: 0x80, ins: 0x46, name: "GENERATE KEY PAIR", case: 4 },
  proveKeyOrigin:            { cla: 0x80, ins: 0x48, name: "PROVE KEY ORIGIN", case: 4 },
} as const satisfies Record<string, Instruction>;

/** The instruction bytes by name. */
export const INS = Object.fromEntries(
  Object.entries(INSTRUCTIONS).map(([name, { ins }]) => [name, ins]),
) as Readonly<Record<keyof typeof INSTRUCTIONS, number>>;

const BY_CODE = new Map<number, Instruction>(Object.values(INSTRUCTIONS).map((each) => [each.ins, each]));

/** WAP-260 11.3 has these in class 8X, and generic tools send them in class 0X. A WIM takes both. */
// prettier-ignore
export const WIM_INSTRUCTIONS: readonly number[] = [
  INS.select, INS.readBinary, INS.updateBinary, INS.verifyPin, INS.changePin, INS.disablePin, INS.enablePin,
  INS.unblockPin, INS.getChallenge, INS.manageSecurityEnvironment, INS.performSecurityOperation,
];

export function instructionByCode(ins: number): Instruction | undefined {
  return BY_CODE.get(ins);
}

/** Undefined for an instruction that is not in the table. */
export function caseOf(header: Header): ApduCase | undefined {
  const known = BY_CODE.get(header.ins)?.case;
  return typeof known === "function" ? known(header) : known;
}
