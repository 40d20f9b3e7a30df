// What SELECT and STATUS say about a file, TS 102 221 11.1.1.3.
import { type PinStatus, encodeFcp } from "../../apdu/fcp.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { concat, fromUint } from "../../core/bytes.js";
import { applicationPin, findPin, pinsIn } from "../pins.js";
import type { CardState } from "../state.js";
import { contentOf, lifeCycleOf } from "./content.js";
import type { FileNode } from "./tree.js";

/** 9.5.2 */
const [USE, DO_NOT_USE] = [0x08, 0x00];
/** 11.1.1.4.6.5 */
const DER_ONLY = 0x01;

function pinStatus(state: CardState, directory: FileNode): PinStatus[] {
  const listed = directory.definition.pins?.flatMap(
    (reference) => findPin(state, directory, reference) ?? [],
  );
  return (listed ?? pinsIn(state, directory)).map(({ reference, enabled }) => {
    if (reference !== KEY_REFERENCE.universalPin) return { reference, enabled };
    const used = applicationPin(state, directory)?.replacedByUniversalPin;
    return { reference, enabled, usageQualifier: used ? USE : DO_NOT_USE };
  });
}

export const totalLength = (objects: readonly Uint8Array[]): number =>
  objects.reduce((sum, { length }) => sum + length, 0);

/** 11.1.1.4.6: a BER-TLV file states its free memory, its coding, and its reserved and maximum sizes. */
function dataObjectDetails(capacity: number, used: number): Uint8Array {
  return concat(
    encodeTlv(0x83, fromUint(capacity - used, 2)),
    encodeTlv(0x84, [DER_ONLY]),
    encodeTlv(0x85, fromUint(capacity, 2)),
    encodeTlv(0x86, fromUint(capacity, 2)),
  );
}

export function fcpOf(state: CardState, file: FileNode): Uint8Array {
  const { structure } = file;
  const { id, sfi, security, shareable, proprietary } = file.definition;
  const lifeCycle = lifeCycleOf(state, file);
  if (structure === "df") {
    const [aid, pins] = [state.profile.aids[file.path], pinStatus(state, file)];
    return encodeFcp({ structure, id, aid, proprietary, lifeCycle, security, shareable, pins });
  }
  const { recordLength, records } = contentOf(state, file);
  const hasObjects = structure === "ber-tlv";
  const size = hasObjects ? totalLength(records) : recordLength * records.length;
  return encodeFcp({
    structure,
    id,
    proprietary: hasObjects ? dataObjectDetails(recordLength, size) : proprietary,
    lifeCycle,
    security,
    shareable,
    size,
    sfi,
    recordLength: hasObjects || structure === "transparent" ? undefined : recordLength,
    recordCount: records.length,
  });
}
