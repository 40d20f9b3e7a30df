// Proactive commands and the terminal's responses, TS 102 223 6.6 and 6.8.
import { concat, fromHex } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { toGsmCodes, toUcs2 } from "../codecs/text.js";
import { encodeTlv, findTlv, needTlv } from "../tlv.js";
import {
  COMPREHENSION_REQUIRED,
  OBJECT,
  PROACTIVE_COMMAND_TAG,
  decodeMessage,
  decodeObjects,
} from "./objects.js";

/** 8.6: each mode's place in this list is its qualifier. */
export const REFRESH_MODES = [
  "init-and-full-change",
  "file-change",
  "init-and-file-change",
  "init",
  "uicc-reset",
  "application-reset",
  "session-reset",
] as const;

export type RefreshMode = (typeof REFRESH_MODES)[number];

/** A command for the terminal. Bytes are any whole proactive command, from its tag D0 on. */
export type ProactiveCommand =
  | Uint8Array
  | {
      readonly type: "refresh";
      /** By default "file-change" if there are files, and otherwise "init-and-full-change". */
      readonly mode?: RefreshMode;
      /** Paths from the MF, in hex, such as "3f007fff6f07". */
      readonly files?: readonly string[];
      readonly aid?: Uint8Array;
    }
  | {
      readonly type: "display-text";
      readonly text: string;
      readonly highPriority?: boolean;
      readonly waitForUser?: boolean;
    }
  | {
      readonly type: "set-up-menu";
      readonly title: string;
      /** They are numbered from 1. With none, the terminal removes the menu. */
      readonly items: readonly string[];
    };

type Named<Type> = Extract<ProactiveCommand, { type: Type }>;

export interface TerminalResponse {
  /** The general result of TS 102 223 8.12. Below 0x20, the command was performed. */
  readonly result: number;
  /** The whole data of TERMINAL RESPONSE. */
  readonly data: Uint8Array;
}

/** 9.4 */
export const COMMAND_TYPE = { refresh: 0x01, "display-text": 0x21, "set-up-menu": 0x25 } as const;
/** 8.7 */
const DEVICE = { display: 0x02, uicc: 0x81, terminal: 0x82 };
/** 8.15 */
export const TEXT_CODING = { gsm: 0x04, ucs2: 0x08 } as const;
/** What one FETCH carries, and 91xx can announce. */
const MAX_COMMAND_BYTES = 255;
const MODES_WITH_FILES: readonly RefreshMode[] = ["file-change", "init-and-file-change", "session-reset"];

export function badProactiveCommand(problem: string, hint?: string): InputError {
  return new InputError("bad-proactive-command", problem, { hint });
}

function required(tag: number, ...parts: readonly ArrayLike<number>[]): Uint8Array {
  return encodeTlv(COMPREHENSION_REQUIRED | tag, ...parts);
}

function ucs2(text: string): Uint8Array {
  if (!/[\u{10000}-\u{10ffff}\uffff]/u.test(text)) return toUcs2(text);
  throw badProactiveCommand("the text has a character that UCS2 lacks, such as an emoji");
}

/** 8.2 and 8.9: coded as a name in EF_ADN is. */
const alpha = (text: string): Uint8Array => toGsmCodes(text) ?? concat([0x80], ucs2(text));

interface Body {
  readonly qualifier: number;
  readonly destination: number;
  readonly objects: readonly Uint8Array[];
}

function filePath(path: string): Uint8Array {
  if (/^3f00([0-9a-f]{4})+$/i.test(path)) return fromHex(path);
  throw badProactiveCommand(`${quote(path)} is no path from the MF`, "The USIM's EF_IMSI is 3f007fff6f07.");
}

/** 6.6.13 */
function refresh({ mode: given, files: paths, aid }: Named<"refresh">): Body {
  const files = paths?.map(filePath) ?? [];
  const mode = given ?? (files.length > 0 ? "file-change" : "init-and-full-change");
  if (files.length === 0 && MODES_WITH_FILES.includes(mode))
    throw badProactiveCommand(`REFRESH in the mode ${mode} needs at least one file`);
  if (aid && (aid.length < 5 || aid.length > 16)) throw badProactiveCommand("an AID has 5 to 16 bytes");
  const objects = files.length > 0 ? [required(OBJECT.fileList, [files.length], ...files)] : [];
  if (aid) objects.push(encodeTlv(OBJECT.aid, aid));
  return { qualifier: REFRESH_MODES.indexOf(mode), destination: DEVICE.terminal, objects };
}

/** 6.6.1 */
function displayText({ text, highPriority, waitForUser }: Named<"display-text">): Body {
  if (text === "") throw badProactiveCommand("DISPLAY TEXT needs a text");
  const gsm = toGsmCodes(text);
  const coded = gsm ? concat([TEXT_CODING.gsm], gsm) : concat([TEXT_CODING.ucs2], ucs2(text));
  return {
    qualifier: (highPriority ? 0x01 : 0) | (waitForUser ? 0x80 : 0),
    destination: DEVICE.display,
    objects: [required(OBJECT.textString, coded)],
  };
}

/** 6.6.7 */
function setUpMenu({ title, items }: Named<"set-up-menu">): Body {
  if (items.includes("")) throw badProactiveCommand("an item of the menu is empty");
  const list = items.map((item, i) => required(OBJECT.item, [i + 1], alpha(item)));
  return {
    qualifier: 0,
    destination: DEVICE.terminal,
    objects: [
      required(OBJECT.alphaIdentifier, alpha(title)),
      ...(list.length > 0 ? list : [required(OBJECT.item)]),
    ],
  };
}

function build(command: Exclude<ProactiveCommand, Uint8Array>, number: number): Uint8Array {
  const { qualifier, destination, objects } =
    command.type === "refresh"
      ? refresh(command)
      : command.type === "display-text"
        ? displayText(command)
        : setUpMenu(command);
  return encodeTlv(
    PROACTIVE_COMMAND_TAG,
    required(OBJECT.commandDetails, [number, COMMAND_TYPE[command.type], qualifier]),
    required(OBJECT.deviceIdentities, [DEVICE.uicc, destination]),
    ...objects,
  );
}

/** Bytes are not checked beyond their tag, since a tester may want to see what a terminal makes of a broken command. */
export function encodeProactiveCommand(command: ProactiveCommand, number: number): Uint8Array {
  const bytes = command instanceof Uint8Array ? Uint8Array.from(command) : build(command, number);
  if (bytes[0] !== PROACTIVE_COMMAND_TAG)
    throw badProactiveCommand(
      "a proactive command starts with the tag D0",
      "Give it whole, as FETCH returns it.",
    );
  if (bytes.length <= MAX_COMMAND_BYTES) return bytes;
  throw badProactiveCommand(
    `the proactive command has ${bytes.length} bytes, and FETCH carries ${MAX_COMMAND_BYTES}`,
    "Shorten its text. Outside the GSM alphabet, each character takes two bytes.",
  );
}

/** 8.6: the type of a proactive command, which is its second byte of details. Undefined if the command is broken. */
export function commandTypeOf(bytes: Uint8Array): number | undefined {
  try {
    const what = "the proactive command";
    return findTlv(decodeObjects(what, decodeMessage(what, bytes).value), OBJECT.commandDetails)?.[1];
  } catch {
    return undefined;
  }
}

export function decodeTerminalResponse(data: Uint8Array): TerminalResponse {
  const what = "TERMINAL RESPONSE";
  return { result: needTlv(what, decodeObjects(what, data), OBJECT.result, 1, Infinity)[0], data };
}
