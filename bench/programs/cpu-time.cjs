// Usage: node --require cpu-time.cjs PROGRAM. Prints the program's CPU time in microseconds as it ends.
process.on("exit", () => {
  const { user, system } = process.cpuUsage();
  process.getBuiltinModule("node:fs").writeSync(2, `\nCPU time: ${user + system}\n`);
});
