// A version 1 card is a card of the first template, which has all its files at the same places with the same rules.
import { SECURITY_TAG } from "../../apdu/access-rules.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { EMPTY, fromHex, hex } from "../../core/bytes.js";
import { SIMPLE_RULE_COUNT } from "../extra-files.js";
import { MAX_RECORDS } from "../files/content.js";
import type { CardState, Profile } from "../state.js";
import { DEFAULT_PIN2 } from "./read-pins.js";

/** The files of the USIM that version 1 had, and to which DF_GSM has links, with the record of EF_ARR of each. */
const LINKED = [
  ["EF_IMSI", "6f07", 4],
  ["EF_AD", "6fad", 1],
] as const;
/** With its tag and length, a rule must fit an FCP. */
const LONGEST_RULE = 110;

/** Where the USIM's EF_ARR was written, the links that the card gains get the rules that their targets have there. */
function guardedLinks(arr: unknown): object {
  if (!Array.isArray(arr)) return {};
  const links = LINKED.map(([name, id, record]): [string, object] => {
    const rule = /^([\da-f]{2})+?(?=(ff)*$)/i.exec(String(arr[record - 1]))?.[0] ?? "";
    const security = hex(
      encodeTlv(SECURITY_TAG.expanded, rule.length <= 2 * LONGEST_RULE ? fromHex(rule) : []),
    );
    return [`mf/DF_GSM/${name}`, { id, link: `usim/${name}`, security }];
  });
  return Object.fromEntries(links);
}

/** A version 1 document, with what it could not state. */
export function upgraded(document: { files?: Record<string, unknown> | null; extraFiles?: unknown }): object {
  const { files, extraFiles } = document;
  const links = guardedLinks(files?.["usim/EF_ARR"]);
  const own = extraFiles ?? {};
  // A card whose own file has the identifier of DF_GSM does not gain that directory.
  const canJoin = Object.keys(links).length > 0 && typeof own === "object" && !("mf/7f20" in own);
  return {
    template: "subscription-1",
    otherPins: { "81": DEFAULT_PIN2 },
    ...document,
    version: 1,
    extraFiles: canJoin ? { ...links, ...own } : extraFiles,
  };
}

/** An EF_ARR that was written lacks the rules of the files that the card gains. They go in after the first five. */
export function withNewRules(files: CardState["files"], profile: Profile): CardState["files"] {
  const extended = { ...files };
  for (const path of ["mf/EF_ARR", "usim/EF_ARR", "isim/EF_ARR"]) {
    const first = profile.tree.find(path)?.definition.first?.(profile);
    if (!(path in files) || !first) continue;
    const { records, recordLength } = files[path];
    const old = first.records.map((rule, i) => (i < SIMPLE_RULE_COUNT ? (records.at(i) ?? EMPTY) : rule));
    extended[path] = {
      recordLength: Math.max(recordLength, first.recordLength),
      records: [...old, ...records.slice(SIMPLE_RULE_COUNT)].slice(0, MAX_RECORDS),
    };
  }
  return extended;
}
