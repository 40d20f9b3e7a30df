// The flags of `simstrap load`, and the plan that they describe.
import type { Command } from "commander";
import { LIMITS } from "../../../core/limits.js";
import { quote } from "../../../core/text.js";
import type { Plan } from "../../../load/plan.js";
import type { Thresholds } from "../../../load/result.js";
import { checkHeaders, httpUrl } from "../../../me/http/messages.js";
import type { ReadOptions } from "../../../subscribers/read.js";
import { parseResolve } from "../../../wire/resolve.js";
import { badUsage, choiceValue, integerValue, secondsValue, withScheme } from "../../flags/values.js";
import {
  type MeFlags,
  type TraceFlags,
  addFleetFlags,
  timeoutMsOf,
  ubOptionsOf,
} from "../../flags/shared.js";
import { networkOptions } from "../../runtime/session.js";
import { addSubscriberFileOptions } from "../../flags/subscriber-file.js";
import { inGroup } from "../../help/flag-groups.js";

export interface FleetFlags extends TraceFlags, ReadOptions {
  readonly subscribers?: string;
  readonly queue?: string;
}

export interface WorkerFlags extends FleetFlags {
  readonly redis: string;
}

export interface LoadFlags extends MeFlags, FleetFlags, Thresholds {
  readonly mode?: "auto" | "u" | "me";
  readonly duration?: number;
  readonly count?: number;
  readonly concurrency?: number;
  readonly rate?: number;
  readonly rampUp?: number;
  readonly connections?: "keep" | "fresh";
  readonly naf?: string;
  readonly nafRequests?: number;
  readonly workers?: number;
  readonly redis?: string;
  readonly html?: string;
}

const DEFAULT_CONCURRENCY = 16;
const DEFAULT_CONCURRENCY_AT_RATE = 256;
const QUEUE_FLAG = ["--queue <name>", "keeps one group of workers apart from others on a Redis"] as const;

function positiveValue(flag: string): (text: string) => number {
  return (text) => {
    if (/^\d*\.?\d+$/.test(text) && Number(text) > 0 && Number(text) <= 1e6) return Number(text);
    throw badUsage(`${flag} takes a number above 0 and up to 1000000, not ${quote(text)}`);
  };
}

function failuresValue(text: string): Thresholds["maxFailed"] {
  const [limit, percent] = [parseFloat(text), text.endsWith("%")];
  if (percent ? /^\d*\.?\d+%$/.test(text) && limit <= 100 : /^\d+$/.test(text)) return { limit, percent };
  throw badUsage(`--max-failed takes a number of visits, or a share such as 0.5%, not ${quote(text)}`);
}

const addThresholdFlags = inGroup("Thresholds", (command: Command): void => {
  command
    .addOption(
      command
        .createOption("--max-failed <n|n%>", "fail if more visits than this fail")
        .argParser(failuresValue)
        .default(failuresValue("0"), "0"),
    )
    .option("--min-rate <n>", "fail if fewer visits a second complete", positiveValue("--min-rate"));
  for (const flag of ["--max-p50", "--max-p95", "--max-p99"])
    command.option(`${flag} <ms>`, "fail if this percentile of the latency is higher", positiveValue(flag));
});

export function addLoadFlags(command: Command): Command {
  command
    .option("--bsf <url>", "the BSF to load; required")
    .option("--subscribers <file>", "a subscriber file, with a row for each card; required")
    .option("--duration <seconds>", "start no visit after this time", secondsValue("--duration"))
    .option("--count <n>", "start no more visits than this", integerValue("--count", 1, 1e12))
    .option(
      "--concurrency <n>",
      `visits at once (default: ${DEFAULT_CONCURRENCY} a worker); with --rate, the most (default: ${DEFAULT_CONCURRENCY_AT_RATE} a worker)`,
      integerValue("--concurrency", 1, 100_000),
    )
    .option("--rate <n>", "visits a second, each timed from its planned start", positiveValue("--rate"))
    .option(
      "--ramp-up <seconds>",
      "climb to the rate or the concurrency in this time",
      secondsValue("--ramp-up"),
    )
    .option(
      "--connections <how>",
      "keep (the default), or fresh for each visit",
      choiceValue("--connections", "keep", "fresh"),
    )
    .option("--naf <url>", "after each bootstrap, GET this with the new key")
    .option("--naf-requests <n>", "so many times (default: 1)", integerValue("--naf-requests", 1, 1000))
    .option(
      "--workers <n>",
      "processes (default: 1); with --redis, workers (default: all)",
      integerValue("--workers", 1, 1024),
    );
  addThresholdFlags(command);
  command
    .option("--redis <url>", "give the work to `simstrap load worker` processes, through this Redis")
    .option(...QUEUE_FLAG)
    .option("--html <file>", "also write a page with charts")
    .option("--mode <mode>", "auto (the default), u or me", choiceValue("--mode", "auto", "u", "me"));
  addFleetFlags(command);
  return addSubscriberFileOptions(command);
}

export function addWorkerFlags(command: Command): Command {
  command
    .requiredOption(
      "--redis <url>",
      "the Redis to take shares from; SIMSTRAP_REDIS_PASSWORD may hold its password",
    )
    .option("--subscribers <file>", "this machine's copy of the run's subscriber file; required")
    .option(...QUEUE_FLAG)
    .option("--json", "print each event as a line of JSON");
  return addSubscriberFileOptions(command);
}

/** The plan for a given number of workers. */
export async function plannerOf(flags: LoadFlags): Promise<(workers: number) => Plan> {
  const { duration, count, rate, rampUp = 0, nafRequests, app, mode } = flags;
  if (flags.bsf === undefined)
    throw badUsage(
      "load needs --bsf",
      "Name the BSF to load. It is never taken from the cards or from SIMSTRAP_BSF.",
    );
  if (duration === undefined && count === undefined)
    throw badUsage("a run needs a bound", "Give --duration SECONDS, --count N, or both.");
  if (rampUp > (duration ?? Infinity))
    throw badUsage("--ramp-up is part of --duration, and cannot be longer");
  if (nafRequests !== undefined && flags.naf === undefined) throw badUsage("--naf-requests needs --naf");
  const { ca, resolve } = await networkOptions(flags);
  const ub = ubOptionsOf(flags);
  resolve?.forEach(parseResolve);
  checkHeaders([["User-Agent", ub.userAgent ?? ""], ["Realm", ub.realm ?? ""], ...(ub.ubHeaders ?? [])]);
  const plan = {
    bsf: httpUrl(withScheme(flags.bsf), "the BSF").href,
    naf: flags.naf === undefined ? undefined : httpUrl(flags.naf, "the NAF").href,
    nafRequests: nafRequests ?? 1,
    durationMs: duration && duration * 1000,
    count,
    rate,
    rampUpMs: rampUp * 1000,
    fresh: flags.connections === "fresh",
    timeoutMs: timeoutMsOf(flags) ?? LIMITS.timeoutMs,
    me: { app, mode, ...ub, ca, resolve },
  };
  const each = rate === undefined ? DEFAULT_CONCURRENCY : DEFAULT_CONCURRENCY_AT_RATE;
  return (workers) => ({ ...plan, concurrency: flags.concurrency ?? each * workers });
}
