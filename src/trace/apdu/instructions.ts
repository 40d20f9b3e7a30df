// What reads each of the commands of TS 102 221 10.1.2.
import { type Command, INS } from "../../apdu/command.js";
import { GSM_CLASS } from "../../apdu/gsm/commands.js";
import { WIM_INSTRUCTIONS, caseOf, instructionByCode } from "../../apdu/instructions.js";
import { WIM_AID } from "../../apdu/wim/layout.js";
import { hex } from "../../core/bytes.js";
import { authenticate } from "./authenticate.js";
import { oddAuthenticate } from "./chained.js";
import type { Channel } from "./channel.js";
import { binaryOrRecord, dataObject, increase, searchRecord } from "./file-commands.js";
import { gsmInstruction } from "./gsm.js";
import { getIdentity } from "./get-identity.js";
import { pinCommand } from "./pin.js";
import { type Interpretation, PUBLIC } from "./reading.js";
import { manageSecureChannel, transactData } from "./secure-channel.js";
import { manageChannel, select, status, switchFile } from "./select.js";
import { suspendUicc, terminalCapability } from "./session.js";
import { envelope, fetch, terminalResponse } from "./toolkit.js";

interface Reader {
  readonly fileAccess?: boolean;
  /** Without one, the data is hidden and the command is taken to have changed what is selected. */
  readonly interpret?: (command: Command, channel: Channel, all: readonly Channel[]) => Interpretation;
}

const WIM = hex(WIM_AID);
const file = { fileAccess: true, interpret: binaryOrRecord };
const pin = { interpret: pinCommand };
const opaque = { interpret: (): Interpretation => ({}) };
const plain = { interpret: (): Interpretation => ({ ...PUBLIC, answer: () => PUBLIC }) };

const READERS: Readonly<Partial<Record<number, Reader>>> = {
  [INS.select]: { fileAccess: true, interpret: select },
  [INS.status]: { fileAccess: true, interpret: status },
  [INS.readBinary]: file,
  [INS.updateBinary]: file,
  [INS.readRecord]: file,
  [INS.updateRecord]: file,
  [INS.searchRecord]: { fileAccess: true, interpret: searchRecord },
  [INS.increase]: { fileAccess: true, interpret: increase },
  [INS.retrieveData]: { fileAccess: true, interpret: dataObject },
  [INS.setData]: { fileAccess: true, interpret: dataObject },
  [INS.deactivateFile]: { fileAccess: true, interpret: switchFile },
  [INS.activateFile]: { fileAccess: true, interpret: switchFile },
  [INS.verifyPin]: pin,
  [INS.changePin]: pin,
  [INS.disablePin]: pin,
  [INS.enablePin]: pin,
  [INS.unblockPin]: pin,
  [INS.authenticate]: { interpret: authenticate },
  [INS.authenticateOdd]: { interpret: oddAuthenticate },
  [INS.manageChannel]: { interpret: manageChannel },
  [INS.manageSecureChannel]: { interpret: manageSecureChannel },
  [INS.transactData]: { interpret: transactData },
  [INS.terminalProfile]: plain,
  [INS.terminalCapability]: { interpret: terminalCapability },
  [INS.getIdentity]: { interpret: getIdentity },
  [INS.getChallenge]: opaque,
  [INS.fetch]: { interpret: fetch },
  [INS.terminalResponse]: { interpret: terminalResponse },
  [INS.envelope]: { interpret: envelope },
  [INS.suspendUicc]: { interpret: suspendUicc },
};

/** Undefined for a vendor's command, and for one under secure messaging. */
export function instructionOf(
  cla: number,
  ins: number,
  application?: string,
): (Reader & { readonly name: string }) | undefined {
  const known = instructionByCode(ins);
  const instruction = known && { name: known.name, ...READERS[ins] };
  if (cla === GSM_CLASS) return gsmInstruction(ins, instruction);
  const withoutChannel = cla & (cla & 0x40 ? 0xb0 : 0xfc);
  if (ins === INS.getResponse && withoutChannel === 0x80) return instruction;
  if (application === WIM && (withoutChannel & 0x7f) === 0 && WIM_INSTRUCTIONS.includes(ins))
    return instruction;
  return withoutChannel === known?.cla ? instruction : undefined;
}

/** Whether P3 counts bytes that the card sends. T=0 does not mark the direction. */
export function cardSendsData(header: Command): boolean {
  return caseOf(header) === 2;
}
