// The native packages. They may be absent, so neither the build nor start-up may depend on them.
import { createRequire } from "node:module";

export function requireOptional<Module>(name: "smartcard" | "serialport" | "koffi"): Module {
  return createRequire(import.meta.url)(name) as Module;
}

type Native = (...values: unknown[]) => unknown;

/** Binds functions of the C library, each by its prototype. Undefined where koffi or the library is missing. */
export function libc<Name extends string>(
  prototypes: Record<Name, string>,
): Record<Name, Native> | undefined {
  try {
    const koffi = requireOptional<{ load(path: null): { func(prototype: string): Native } }>("koffi");
    const library = koffi.load(null);
    const bound = Object.entries<string>(prototypes).map(([name, text]) => [name, library.func(text)]);
    return Object.fromEntries(bound) as Record<Name, Native>;
  } catch {
    return undefined;
  }
}
