// The first chapters of the demo: a card, a bootstrap, and a request to a NAF.
import { EF_GBANL } from "../../../apdu/catalogue/usim/gba.js";
import { fromHex, hex } from "../../../core/bytes.js";
import { isoTime } from "../../../core/clock.js";
import { RefusedError } from "../../../core/errors.js";
import { splitNafId } from "../../../gba/naf-id.js";
import type { CardApplication } from "../../../me/card/application.js";
import { type Chapter, type Stage, apduCount, statusesOf } from "./story.js";

function onCard<Result>(
  { me }: Stage,
  action: (card: CardApplication) => Promise<Result> | Result,
): Promise<Result> {
  return me.withGba(async ({ subscription }) => action(subscription.card as CardApplication));
}

const readCard: Chapter = async (stage) => {
  const { iccid, profile } = await onCard(stage, (card) => card);
  return {
    title: "The handset reads a new software card",
    facts: [
      ["card", `ICCID ${iccid}, ${profile.type.toUpperCase()} chosen after ${apduCount(stage.events)}`],
      ["IMPI", profile.impi],
    ],
  };
};

const bootstrap: Chapter = async ({ me, events }) => {
  const { mode, btid, expires, verified } = await me.bootstrap();
  return {
    title: `It bootstraps with the BSF: ${mode}`,
    facts: [
      ["Ub", `${statusesOf(events)}; rspauth ${verified ? "verified" : "absent"}; ${apduCount(events)}`],
      ["B-TID", `${btid}, until ${isoTime(expires.getTime())}`],
    ],
  };
};

const reachNaf: Chapter = async (stage) => {
  const { me, lab, events } = stage;
  const url = `${lab.endpoints.nafTls}whoami`;
  const response = await me.fetch(url);
  if (!response.ok) throw new RefusedError("http-status", `the lab's NAF answered ${response.status}`);
  const { impi, nafId } = (await response.json()) as { impi: string; nafId: string };
  const { fqdn, uaProtocol } = splitNafId(fromHex(nafId));
  const records = await onCard(stage, ({ access, profile }) => access.readRecords(profile.type, EF_GBANL));
  const listed = records.some((record) => record.nafId === nafId);
  return {
    title: `It fetches ${url}`,
    facts: [
      ["Ua", `${statusesOf(events)}; the NAF knows it as ${impi}`],
      [
        "keys",
        `for ${fqdn} ${hex(uaProtocol)}: Ks_ext_NAF in the handset${listed ? ", Ks_int_NAF on the card" : ""}`,
      ],
    ],
  };
};

export const chapters: readonly Chapter[] = [readCard, bootstrap, reachNaf];
