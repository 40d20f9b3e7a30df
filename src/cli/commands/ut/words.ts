// The settings as the command line names them. Each row of the table starts with the words that change it.
import type { Barring, Forwarding, Settings } from "../../../wire/xcap/settings.js";

export const FORWARDING_WORDS: Record<Forwarding, string> = {
  always: "always",
  busy: "busy",
  noReply: "no-reply",
  unreachable: "unreachable",
};

export const BARRING_WORDS: Record<Barring, string> = {
  incoming: "incoming",
  incomingRoaming: "incoming-roaming",
  outgoing: "outgoing",
  international: "international",
  internationalExceptHome: "international-except-home",
};

const onOrOff = (on: boolean): string => (on ? "on" : "off");

function forwardingText({ forwarding, noReplySeconds }: Settings, when: Forwarding): string {
  const { on, target } = forwarding[when];
  if (!on) return target === null ? "off" : `off (${target} is kept)`;
  return `on, to ${target}${when === "noReply" && noReplySeconds ? `, after ${noReplySeconds} s` : ""}`;
}

export function settingsRows(settings: Settings): string[][] {
  return [
    ...Object.entries(FORWARDING_WORDS).map(([when, word]) => [
      `forward ${word}`,
      forwardingText(settings, when as Forwarding),
    ]),
    ...Object.entries(BARRING_WORDS).map(([calls, word]) => [
      `bar ${word}`,
      onOrOff(settings.barring[calls as Barring].on),
    ]),
    ["waiting", onOrOff(settings.waiting)],
    ["caller-id", settings.callerId],
  ];
}
