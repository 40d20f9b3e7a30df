// How one command finds a lab that another has started: each lab leaves a record, named after its process.
import { mkdirSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import * as z from "zod";
import { UnreachableError, codeOf } from "../../../core/errors.js";
import { quote } from "../../../core/text.js";
import { isRunning, writeFileAtomic } from "../../../io/atomic-file.js";
import { homeFolder } from "../../runtime/home.js";

const HEALTH_TIMEOUT_MS = 3000;

const recordSchema = z.object({
  pid: z.int().positive(),
  started: z.iso.datetime(),
  dir: z.string(),
  /** Where the admin listener is, since its name may not resolve. */
  address: z.object({ host: z.string(), port: z.int().min(1).max(65535) }),
  endpoints: z.record(z.string().regex(/^\w+$/), z.string()),
});

export type LabRecord = z.output<typeof recordSchema>;

export interface RunningLab extends LabRecord {
  readonly health: "ok" | "store-unavailable" | "no-answer";
}

export const defaultLabFolder = (home = homeFolder()): string => join(home, "lab");

const recordsIn = (dir: string): string => join(dir, "running");

/** The records of the processes that are alive. A lab that was killed leaves its record, which is removed here. */
function readRecords(dir: string): LabRecord[] {
  const read = (name: string): LabRecord[] => {
    const path = join(recordsIn(dir), name);
    try {
      const record = recordSchema.parse(JSON.parse(readFileSync(path, "utf8")));
      if (isRunning(record.pid)) return [record];
      rmSync(path);
    } catch {
      // The lab has just stopped, or the file is not a record.
    }
    return [];
  };
  try {
    return readdirSync(recordsIn(dir))
      .filter((name) => /^\d+\.json$/.test(name))
      .flatMap(read);
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    return [];
  }
}

/** Leaves the record in each of the folders that can be written. Returns how to remove it. */
export function announce(record: LabRecord, folders: readonly string[]): () => void {
  const paths = [...new Set(folders)].flatMap((dir) => {
    const path = join(recordsIn(dir), `${record.pid}.json`);
    try {
      mkdirSync(recordsIn(dir), { recursive: true, mode: 0o700 });
      writeFileAtomic(path, `${JSON.stringify(record)}\n`);
      return [path];
    } catch {
      // A service may have no home folder, and must still run.
      return [];
    }
  });
  return () => paths.forEach((path) => rmSync(path, { force: true }));
}

/** Undefined if no lab listens there, as when the process ID now belongs to another program. */
function healthOf({ address }: LabRecord): Promise<RunningLab["health"] | undefined> {
  return new Promise((resolve) => {
    const signal = AbortSignal.timeout(HEALTH_TIMEOUT_MS);
    get({ ...address, path: "/health", agent: false, signal }, (response) => {
      const { statusCode } = response.destroy();
      resolve(statusCode === 200 ? "ok" : statusCode === 503 ? "store-unavailable" : undefined);
    }).on("error", () => resolve(signal.aborted ? "no-answer" : undefined));
  });
}

/** The labs on `dir`, or else all that were started with this SIMSTRAP_HOME. The oldest comes first. */
export async function runningLabs(dir?: string): Promise<RunningLab[]> {
  const records = readRecords(dir ?? defaultLabFolder()).filter(
    (record) => dir !== defaultLabFolder() || record.dir === dir,
  );
  const healths = await Promise.all(records.map(healthOf));
  return records
    .flatMap((record, i) => (healths[i] ? [{ ...record, health: healths[i] }] : []))
    .sort((a, b) => Date.parse(a.started) - Date.parse(b.started));
}

export async function requireLabs(dir?: string): Promise<RunningLab[]> {
  const labs = await runningLabs(dir);
  if (labs.length > 0) return labs;
  throw new UnreachableError("no-lab", `no lab is running${dir === undefined ? "" : ` on ${quote(dir)}`}`, {
    hint: "Start one with `simstrap lab`, or use `simstrap lab run -- COMMAND`.",
  });
}
