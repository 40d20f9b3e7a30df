#!/usr/bin/env node
const { mainFor } = require("../dist/cli/bundles.cjs");

const args = process.argv.slice(2);
// 13 is Node's own status for a program that ends while it still waits.
process.once("beforeExit", () => (process.exitCode ??= 13));
mainFor(args).then(async (main) => (process.exitCode = await main(args)));
