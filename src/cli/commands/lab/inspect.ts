// `lab env` and `lab status`, which look at a lab that is running.
import { resolve } from "node:path";
import { type Endpoints, describeEndpoints } from "../../../lab/endpoints.js";
import { type OutputOptions, print, table, warn } from "../../runtime/output.js";
import { ASSIGNMENTS, type Shell, USUAL_SHELL, variablesFor } from "./environment.js";
import { type RunningLab, defaultLabFolder, requireLabs } from "./running.js";

export interface InspectFlags extends OutputOptions {
  readonly dir?: string;
  readonly shell?: Shell;
}

const HEALTH_TEXTS: Record<RunningLab["health"], string> = {
  ok: "is running",
  "store-unavailable": "is running, but its store takes no write",
  "no-answer": "does not answer",
};

export function endpointLines(endpoints: Endpoints): string[] {
  const { servers, files } = describeEndpoints(endpoints);
  return [servers, files].flatMap((rows) => ["", ...table(rows).map((line) => `  ${line}`)]);
}

export async function env(flags: InspectFlags): Promise<void> {
  const labs = await requireLabs(flags.dir && resolve(flags.dir));
  const { dir } = labs.find((lab) => lab.dir === defaultLabFolder()) ?? labs[labs.length - 1];
  if (labs.some((lab) => lab.dir !== dir))
    warn(`several labs are running; this is the one on ${dir}, and --dir chooses another`);
  // Processes that share a folder are one lab, with its roles divided among them.
  const parts = labs.filter((lab) => lab.dir === dir).reverse();
  const variables = variablesFor(Object.fromEntries(parts.flatMap((lab) => Object.entries(lab.endpoints))));
  const assign = ASSIGNMENTS[flags.shell ?? USUAL_SHELL];
  print(
    flags,
    variables,
    Object.entries(variables).map(([name, value]) => assign(name, value)),
  );
}

export async function status(flags: InspectFlags): Promise<void> {
  const found = await requireLabs(flags.dir && resolve(flags.dir));
  const labs = found.map(({ pid, started, dir, health, endpoints }) => ({
    pid,
    started,
    dir,
    health,
    endpoints,
  }));
  const lines = labs.flatMap(({ pid, started, dir, health, endpoints }) => [
    "",
    `The lab on ${dir} ${HEALTH_TEXTS[health]} (process ${pid}, since ${started.replace(/\.\d+/, "")}).`,
    ...endpointLines(endpoints),
  ]);
  print(flags, { labs }, lines.slice(1));
  if (labs.some(({ health }) => health !== "ok")) process.exitCode = 1;
}
