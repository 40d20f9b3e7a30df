import { isoTime } from "../../core/clock.js";
import { entryJson } from "../../trace/formats/jsonl.js";
import { type Report, tally } from "../run.js";

/** What --json prints. An exchange holds the objects of a .jsonl trace. */
export function reportDocument({ suite, target, card, started, version, results }: Report): object {
  return {
    suite,
    target,
    card,
    started: isoTime(started),
    version,
    summary: tally(results),
    results: results.map(({ id, clause, level, title, verdict, detail, expected, came, exchange }) => ({
      id,
      clause,
      level,
      title,
      verdict,
      detail,
      expected,
      came,
      exchange:
        came === undefined ? undefined : exchange.map((entry): unknown => JSON.parse(entryJson(entry))),
    })),
  };
}
