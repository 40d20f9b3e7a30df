import { integerValue } from "../../flags/values.js";
import { print, table } from "../../runtime/output.js";
import { type FileFlags, type Operation, commandFor } from "./operation.js";

interface Flags extends FileFlags {
  readonly on?: number[];
  readonly off?: number[];
}

const numbers =
  (flag: string) =>
  (text: string, earlier: readonly number[] = []): number[] => [
    ...earlier,
    ...text.split(",").map((part) => integerValue(flag, 1, 2040)(part.trim())),
  ];

export const services: Operation<Flags> = {
  declare: (command) =>
    command
      .option("--on <n>", "switch this service on; may be repeated", numbers("--on"))
      .option("--off <n>", "switch this service off; may be repeated", numbers("--off")),
  writes: true,
  async run({ files }, _, flags) {
    const { on = [], off = [] } = flags;
    const all = await files.services({ on, off });
    const named = [...on, ...off];
    const shown = named.length > 0 ? all.filter(({ number }) => named.includes(number)) : all;
    const rows = shown.map((service) => [
      String(service.number).padStart(3),
      service.on ? "on" : "off",
      service.name,
    ]);
    print(flags, { services: all }, table(rows));
  },
};

export const define = commandFor(services);
