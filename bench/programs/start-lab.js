// Usage: node start-lab.js ENTRY_URL [ROLE...]. What a user's test file does: imports simstrap, starts a lab, closes it.
const [entry, ...only] = process.argv.slice(2);
const { startLab } = await import(entry);
await (await startLab(only.length > 0 ? { only } : {})).close();
