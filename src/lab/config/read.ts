import { check } from "./check.js";
import type { LabConfig } from "./schema.js";

/** Reads a YAML file, or checks an object of the same shape. Its mistakes are reported together. */
export async function readConfig(source: string | object = {}): Promise<LabConfig> {
  if (typeof source !== "string") return check(source, () => "the configuration");
  return (await import("./file.js")).readConfigFile(source);
}
