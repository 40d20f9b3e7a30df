import type { Command } from "commander";

/** Lists the flags that `add` adds under a heading of the help. Those that already have a heading keep it. */
export function inGroup<Rest extends unknown[], Result>(
  heading: string,
  add: (command: Command, ...rest: Rest) => Result,
): (command: Command, ...rest: Rest) => Result {
  return (command, ...rest) => {
    const earlier = command.options.length;
    const result = add(command, ...rest);
    for (const option of command.options.slice(earlier)) option.helpGroupHeading ??= `${heading}:`;
    return result;
  };
}
