import type { CardLink } from "../../apdu/card-link.js";
import { MobileEquipment } from "../../me/mobile-equipment.js";
import type { MeOptions } from "../../me/options.js";
import type { UtChoices } from "../../me/ut/account.js";
import { openUt } from "../../me/ut/client.js";
import { publicUrl } from "../../trace/about.js";
import type { Suite } from "../case.js";
import { READING_CASES } from "./reading.js";
import { REFUSAL_CASES } from "./refusals.js";
import { TestedServer } from "./tested-server.js";
import { WRITING_CASES } from "./writing.js";

export interface UtTarget extends MeOptions, UtChoices {
  readonly card: CardLink;
  /** Called with true before a case writes, and with false once the document has been put back. */
  readonly onChanged?: (changed: boolean) => void;
}

const SELECTS_A_RULE = ["element.create", "element.delete", "etag.none-match", "conflict.cannot-insert"];

export const utSuite: Suite<UtTarget, TestedServer> = {
  name: "ut",
  cases: [...READING_CASES, ...WRITING_CASES, ...REFUSAL_CASES],
  async open(target, trace) {
    const me = new MobileEquipment(target.card, { ...target, trace });
    try {
      const { client, version } = await openUt(me, target);
      return new TestedServer(me, client, version.document, target.onChanged);
    } catch (error) {
      me.close();
      throw error;
    }
  },
  close: ({ me }) => me.close(),
  dependents: {
    "selector.attribute-test": SELECTS_A_RULE,
    "selector.any-prefix": ["selector.attribute-test", ...SELECTS_A_RULE],
    "selector.no-match": ["selector.many-matches"],
    "namespaces.get": ["namespaces.put"],
    "etag.shared": ["etag.changes"],
    "element.replace": [
      "element.create",
      "element.delete",
      "etag.stale",
      "etag.none-match",
      "refusal.media-type",
      "namespaces.put",
      "conflict",
    ],
  },
  describe: ({ client }) => `XCAP server ${publicUrl(new URL(client.root))}`,
};
