// The demo's chapter on what phones use GBA for: supplementary services over XCAP.
import { forward } from "../../../me/ut/changes.js";
import { openUt } from "../../../me/ut/client.js";
import { type Chapter, statusesOf } from "./story.js";

const forwardCalls: Chapter = async ({ me, lab, events }) => {
  const { client, version } = await openUt(me, { xcap: lab.endpoints.nafTls });
  const { on, target } = (await client.change(forward("busy", "tel:+15550199"), version)).forwarding.busy;
  return {
    title: "It sets call forwarding over Ut, as a phone does",
    facts: [
      ["XCAP", `${statusesOf(events)}, as ${client.identity}`],
      ["busy", on ? `calls now go to ${target}` : "calls are not forwarded"],
    ],
  };
};

export const chapters: readonly Chapter[] = [forwardCalls];
