// The service tables, and the files that their services need.
import { type Entry, isRequired } from "../../apdu/catalogue/declare.js";
import { ENTRIES } from "../../apdu/catalogue/index.js";
import { pathText, stepsTo } from "../../apdu/catalogue/paths.js";
import { SERVICE_TABLES, type ServiceTable, serviceTableOf } from "../../apdu/catalogue/service-tables.js";
import type { Navigator } from "./navigator.js";
import { type Path, declarationAt } from "./places.js";

export interface Service {
  readonly number: number;
  readonly name: string;
  readonly on: boolean;
}

export interface ServiceChanges {
  readonly on?: readonly number[];
  readonly off?: readonly number[];
}

export const serviceName = ({ names }: ServiceTable, number: number): string => names[number] ?? "(no name)";

/** Every service that has a name or is on. */
export function servicesIn(table: ServiceTable, content: Uint8Array): Service[] {
  const on = table.available(content);
  const numbers = [...new Set([...Object.keys(table.names).map(Number), ...on])].sort((a, b) => a - b);
  return numbers.map((number) => ({ number, name: serviceName(table, number), on: on.includes(number) }));
}

export function serviceTableAt(path: Path): ServiceTable | undefined {
  return Object.values(SERVICE_TABLES).find(({ file }) => file === declarationAt(path));
}

/** A warning for each service that is switched on while the card lacks files that it needs. */
export async function missingFileWarnings(
  navigator: Navigator,
  table: ServiceTable,
  before: Uint8Array,
  after: Uint8Array,
): Promise<string[]> {
  const [was, now] = [table.available(before), table.available(after)];
  const warnings: string[] = [];
  for (const number of now.filter((service) => !was.includes(service))) {
    const isNeeded = (entry: Entry): boolean =>
      serviceTableOf(entry) === table && isRequired(entry, now) && entry.neededBy.flat().includes(number);
    const missing: string[] = [];
    for (const entry of ENTRIES.filter(isNeeded)) {
      if (!(await navigator.find(stepsTo(entry)))) missing.push(pathText(entry));
    }
    if (missing.length === 0) continue;
    warnings.push(
      `service ${number} (${serviceName(table, number)}) needs ${missing.join(", ")}, which the card lacks`,
    );
  }
  return warnings;
}
