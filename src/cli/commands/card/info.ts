import type { Command } from "commander";
import { hex } from "../../../core/bytes.js";
import { isoTime } from "../../../core/clock.js";
import {
  type Ability,
  type ApplicationReport,
  type CardReport,
  reportCard,
} from "../../../me/card/report.js";
import { WatchedLink } from "../../../me/card/watched-link.js";
import { type CardFlags, addCardArgument, addCardFlags } from "../../flags/shared.js";
import { print, table } from "../../runtime/output.js";
import { withCard, withTrace } from "../../runtime/session.js";

type Row = readonly [string, string | undefined];

function abilityText(ability: Ability | undefined): string | undefined {
  if (!ability) return undefined;
  if (!ability.available) return `no: ${ability.reason}`;
  return ability.reason ? `yes, but ${ability.reason}` : "yes";
}

function pinText({ enabled, triesLeft }: ApplicationReport["pin"]): string {
  const state = enabled === undefined ? [] : [enabled ? "enabled" : "disabled"];
  const tries = triesLeft === 0 ? "blocked" : `${triesLeft} ${triesLeft === 1 ? "try" : "tries"} left`;
  return [...state, ...(triesLeft === undefined ? [] : [tries])].join(", ") || "the card does not tell";
}

function btidText({ bootstrap, gbaU }: ApplicationReport): string | undefined {
  if (!bootstrap) return gbaU?.available ? "none yet" : undefined;
  const { rand, btid, expires } = bootstrap;
  if (btid === undefined) return `not written, for RAND ${hex(rand)}`;
  if (!expires) return btid;
  return `${btid}, ${expires.getTime() > Date.now() ? "until" : "expired at"} ${isoTime(expires.getTime())}`;
}

function suciRows({ suci = {} }: ApplicationReport): Row[] {
  const { computedBy, scheme, keyId, publicKey, routingIndicator, warning } = suci;
  const by = computedBy === "me" ? "ME" : computedBy;
  const key = keyId === undefined ? "" : `, key id ${keyId}`;
  return [
    ["SUCI", by && `computed by the ${by}: ${scheme}${key}, routing indicator ${routingIndicator}`],
    ["SUCI key", publicKey && hex(publicKey)],
    ["warning", warning && `in 5G ${warning}`],
  ];
}

function applicationLines(application: ApplicationReport, isDefault: boolean): string[] {
  const { type, aid, label, imsi, impi, mncGuessed, unreadable } = application;
  const each = (name: string, values: readonly string[] = []): Row[] => values.map((value) => [name, value]);
  const nafs = application.nafs?.map(({ fqdn, uaProtocol, btid }) =>
    [fqdn, hex(uaProtocol), btid].join("  ").trimEnd(),
  );
  const rows: Row[] = [
    ["AID", hex(aid)],
    ["label", label],
    ["PIN", pinText(application.pin)],
    ["not read", unreadable?.message],
    ["", unreadable?.hint],
    ["IMSI", imsi],
    ["IMPI", mncGuessed ? `${impi} (a guess: EF_AD does not give the MNC's length)` : impi],
    ...each("IMPU", application.impus),
    ["domain", application.domain],
    ["BSF", application.bsfAddress],
    ["GBA_U", abilityText(application.gbaU)],
    ["local keys", abilityText(application.localKeys)],
    ...each("Key Center", application.keyCenters),
    ["B-TID", btidText(application)],
    ...each("NAF", nafs),
    ...suciRows(application),
  ];
  const title = type.toUpperCase() + (isDefault ? " (GBA uses this one by default)" : "");
  return ["", title, ...table(rows).map((line) => `  ${line}`)];
}

function reportLines(
  { iccid, atr, protocols, defaultApp, applications }: CardReport,
  app?: string,
): string[] {
  return [
    ...table([
      ["ICCID", iccid],
      ["ATR", atr && `${hex(atr)} (${protocols?.join(", ")})`],
    ]),
    ...applications.flatMap((one) => applicationLines(one, one.type === defaultApp)),
    ...(applications.length > 0 ? [] : ["", `The card has no ${app?.toUpperCase() ?? "USIM and no ISIM"}.`]),
  ];
}

export function define(command: Command): void {
  addCardArgument(addCardFlags(command)).action(async (_card: unknown, flags: CardFlags) => {
    const { app, pin, lastPinTry: useLastPinTry } = flags;
    const report = await withTrace(flags, "card info", (trace) =>
      withCard(flags, (card) => reportCard(new WatchedLink(card, trace), { app, pin, useLastPinTry }), trace),
    );
    print(flags, report, reportLines(report, app));
  });
}
