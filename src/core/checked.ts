// Wraps a function in checks of its arguments. Only the public API uses this, so internal calls cost nothing extra.
import { type Check, fileText } from "./checks.js";

/** A check for each parameter, in order and by name. One named `...name` takes all the remaining arguments. */
type Parameters = Readonly<Record<string, Check>>;

/** Returns a function that checks a list of arguments, and gives those to use. */
export function argumentsOf(
  what: string,
  parameters: Parameters,
): <Given extends unknown[]>(...given: Given) => Given {
  const checks = Object.entries(parameters).map(([name, check]) => ({
    name: `${what}: ${name.replace("...", "")}`,
    check,
    isRest: name.startsWith("..."),
  }));
  return (...given) => {
    for (const [i, { name, check, isRest }] of checks.entries()) {
      if (!isRest) given[i] = check(given[i], name);
      else for (let at = i; at < given.length; at++) given[at] = check(given[at], `${name}[${at - i}]`);
    }
    return given;
  };
}

function named<Action>(name: string, action: object): Action {
  return Object.defineProperty(action, "name", { value: name }) as Action;
}

export function checked<Action extends (...given: never[]) => unknown>(
  action: Action,
  parameters: Parameters,
  name = action.name,
): Action {
  const check = argumentsOf(name, parameters);
  return named(name, (...given: never[]) => action(...check(...given)));
}

/** Like `checked`, for a function that returns a promise: a bad argument rejects instead of throwing. */
export function checkedAsync<Action extends (...given: never[]) => Promise<unknown>>(
  action: Action,
  parameters: Parameters,
  name = action.name,
): Action {
  const check = argumentsOf(name, parameters);
  return named(name, async (...given: never[]) => action(...check(...given)));
}

/** For an option that is `@internal`, or one whose own code checks its type. */
export const unchecked: Check = (value) => value;

/** PEM in any form that Node's TLS takes: text, its bytes, or a list of those. */
export const pem: Check = (value, name) =>
  Array.isArray(value)
    ? value.map((one, i) => fileText(one, `${name}[${i}]`)).join("\n")
    : fileText(value, name);
