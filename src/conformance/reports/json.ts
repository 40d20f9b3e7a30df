import { entryJson } from "../../trace/formats/jsonl.js";
import { type Report, tally } from "../run.js";

/** What --json prints. An exchange holds the objects of a .jsonl trace. */
export function reportDocument({ suite, results }: Report): object {
  return {
    suite,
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
