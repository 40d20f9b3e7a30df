import type { Command } from "commander";
import { shippedVectors, vectorsSuite } from "../../../conformance/vectors/suite.js";
import { defineSuite } from "./frame.js";

export function define(command: Command): void {
  defineSuite(command.option("--json", "print JSON"), vectorsSuite, (_flags, run) => run(shippedVectors));
}
