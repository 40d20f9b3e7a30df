// The commands about the card's session as a whole, TS 102 221 8.5.1, 11.1.18 to 11.1.22 and 11.2.1.
import { SERVICE_TABLE } from "../../apdu/catalogue/by-application.js";
import { EF_UMPC } from "../../apdu/catalogue/master-file.js";
import { type Command, INS, makeCommand } from "../../apdu/command.js";
import { decodeFcp } from "../../apdu/fcp.js";
import { MF_ID, SELECT_P2, readBinary, selectApplication, selectFile } from "../../apdu/file-commands.js";
import { AID_PREFIX } from "../../apdu/services.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { RESUME, SUSPEND, durationSeconds } from "../../apdu/suspension.js";
import { decodeTlvs, encodeTlv, findTlv } from "../../apdu/tlv.js";
import { EMPTY, copy, equal, hex } from "../../core/bytes.js";
import { lenient } from "../../me/card/decoding.js";
import { check, checkEqual, needOf, skip } from "../case.js";
import { READER } from "./needs.js";
import { type CardCase, type TestedCard, checkStatus, commandOf, skipIfUnknown } from "./tested-card.js";

/** In P2 of SELECT. */
const LAST_OCCURRENCE = 0x01;
/** 11.1.1.4.6.8 */
const SUPPORTED_COMMANDS = 0x87;
const CHALLENGE_BYTES = 8;
/** From 1 second to 10 days, each as a unit and a count. */
const DURATIONS = Uint8Array.of(0, 1, 4, 1);

const SUSPENSION = needOf<TestedCard>(
  "suspension",
  async ({ access }) => (await access.read("mf", lenient(EF_UMPC)))?.features.includes("suspension"),
  "EF_UMPC does not offer suspension",
);

/** Ends with a reset, so that the next case meets nothing that `steps` has told the card. */
const thenReset =
  (steps: (card: TestedCard) => Promise<void>): CardCase["steps"] =>
  async (card) => {
    try {
      await steps(card);
    } finally {
      await card.reset();
    }
  };

/** Suspends the card and cuts its session. Resolves to the resume token. */
async function suspend(card: TestedCard): Promise<Uint8Array> {
  const response = await card.send(commandOf(INS.suspendUicc, SUSPEND, 0, DURATIONS, 10));
  if (response.sw === SW.conditionsNotMet) skip("the card declines to be suspended now, as it may");
  checkStatus("SUSPEND UICC", response, SW.ok);
  const { data } = response;
  checkEqual("the bytes of the duration and the token", data.length, 10);
  const seconds = durationSeconds(data);
  check(
    seconds >= durationSeconds(DURATIONS) && seconds <= durationSeconds(DURATIONS, 2),
    "a duration from 1 second to 10 days",
    hex(copy(data, 0, 2)),
  );
  await card.access.link.reset();
  return copy(data, 2);
}

const resume = (token: Uint8Array): Command => commandOf(INS.suspendUicc, RESUME, 0, token);

export const SESSION_COMMAND_CASES: readonly CardCase[] = [
  {
    id: "commands.select-last",
    clause: "TS 102 221 8.5.1",
    level: "shall",
    title: 'After a reset, the start of an AID with "last" selects the application that was active',
    needs: [READER],
    steps: thenReset(async (card) => {
      const { type, aid } = card.profile;
      const partial = selectApplication(AID_PREFIX[type]);
      const { sw } = await card.send(partial);
      if (!isOk(sw)) skip(`the card wants the whole AID (${describeStatus(sw)})`);
      await card.enter();
      await card.access.link.reset();
      const response = await card.send({ ...partial, p2: SELECT_P2.fcp | LAST_OCCURRENCE });
      checkStatus("SELECT of the last occurrence", response, SW.ok);
      checkEqual(
        "the start of the ADF's name",
        copy(decodeFcp(response.data).aid ?? EMPTY, 0, aid.length),
        aid,
      );
    }),
  },
  {
    id: "commands.get-challenge",
    clause: "TS 102 221 11.1.18",
    level: "shall",
    title: "GET CHALLENGE returns at most Le bytes, and other ones each time",
    async steps(card) {
      const challenge = async (): Promise<Uint8Array> => {
        const response = await card.send(makeCommand(INS.getChallenge, 0, 0, EMPTY, CHALLENGE_BYTES));
        skipIfUnknown("GET CHALLENGE", response);
        checkStatus("GET CHALLENGE", response, SW.ok);
        const { length } = response.data;
        check(length > 0 && length <= CHALLENGE_BYTES, `1 to ${CHALLENGE_BYTES} bytes`, `${length} bytes`);
        return response.data;
      };
      check(!equal(await challenge(), await challenge()), "two different challenges", "the same one twice");
    },
  },
  {
    id: "commands.terminal-capability",
    clause: "TS 102 221 11.1.19",
    level: "shall",
    title: "TERMINAL CAPABILITY is accepted by a card whose MF asks for it",
    needs: [READER],
    steps: thenReset(async (card) => {
      // 14.5.5: it belongs to the start of a session, before an application is selected.
      await card.access.link.reset();
      const mf = await card.send(selectFile(MF_ID));
      checkStatus("SELECT of the MF", mf, SW.ok);
      const supported = findTlv(decodeTlvs(decodeFcp(mf.data).proprietary ?? EMPTY), SUPPORTED_COMMANDS);
      if (!((supported?.at(0) ?? 0) & 0x01)) skip("the MF's FCP does not ask for TERMINAL CAPABILITY");
      const extendedChannels = encodeTlv(0xa9, encodeTlv(0x81));
      const response = await card.send(commandOf(INS.terminalCapability, 0, 0, extendedChannels));
      checkStatus("TERMINAL CAPABILITY", response, SW.ok);
    }),
  },
  {
    id: "commands.terminal-profile",
    clause: "TS 102 221 11.2.1",
    level: "shall",
    title: "TERMINAL PROFILE is accepted by a card that knows it",
    needs: [READER],
    // It starts a real card's toolkit applets, which may write files or change its identity.
    destructive: true,
    steps: thenReset(async (card) => {
      const profileDownloadOnly = Uint8Array.of(0x01);
      const response = await card.send(commandOf(INS.terminalProfile, 0, 0, profileDownloadOnly));
      skipIfUnknown("TERMINAL PROFILE", response);
      checkStatus("TERMINAL PROFILE", response, SW.ok);
    }),
  },
  {
    id: "commands.suspend",
    clause: "TS 102 221 11.1.22",
    level: "shall",
    title: "After SUSPEND UICC and a reset, the token brings back the selected file and the verified PIN",
    needs: [READER, SUSPENSION],
    steps: thenReset(async (card) => {
      const start = copy(await card.content(SERVICE_TABLE[card.profile.type]), 0, 0xff);
      checkStatus("the resume", await card.send(resume(await suspend(card))), SW.ok);
      const response = await card.send(readBinary(0, start.length));
      checkStatus("READ BINARY after the resume", response, SW.ok);
      checkEqual("the service table", response.data, start);
    }),
  },
  {
    id: "commands.resume-token",
    clause: "TS 102 221 11.1.22.3",
    level: "shall",
    title: "A wrong resume token gets 6982, and after that the right one gets 6985",
    needs: [READER, SUSPENSION],
    steps: thenReset(async (card) => {
      const token = await suspend(card);
      checkStatus("a wrong token", await card.send(resume(token.map((byte) => ~byte))), SW.accessDenied);
      checkStatus("the right token after a wrong one", await card.send(resume(token)), SW.conditionsNotMet);
    }),
  },
];
