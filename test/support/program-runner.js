// The process behind programs.js. It gives the programs a lab in the environment, and keeps them to its own servers.
import { Server, Socket } from "node:net";
import { pathToFileURL } from "node:url";
import { variablesFor } from "#test/index/cli/commands.js";
import { startLab } from "simstrap";

const ownPorts = new Set();
const { listen } = Server.prototype;
Server.prototype.listen = function (...given) {
  const port = Number(given[0]?.port ?? given[0]);
  if (port > 0) throw new Error(`it listens on the fixed port ${port}`);
  return listen.apply(
    this.prependOnceListener("listening", () => ownPorts.add(this.address().port)),
    given,
  );
};

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...given) {
  const [first, second] = given.flat();
  const { host = "localhost", port } =
    typeof first === "object"
      ? first
      : { port: first, host: typeof second === "string" ? second : undefined };
  if (/^(127\.0\.0\.1|::1|(.+\.)?localhost)$/.test(host) && ownPorts.has(Number(port)))
    return connect.apply(this, given);
  throw new Error(`it connects to ${host}:${port}, which it did not start`);
};

const lab = await startLab({ store: "memory" });
Object.assign(process.env, variablesFor(lab.endpoints));

const failures = {};
for (const [name, path] of JSON.parse(process.argv[2]))
  await import(pathToFileURL(path)).catch((error) => (failures[name] = error.stack));
console.error(`\nfailures: ${JSON.stringify(failures)}`);
await lab.close();
// A program that failed may have left servers open. Otherwise the process must end by itself.
if (Object.keys(failures).length > 0) process.exit(1);
setTimeout(() => {
  console.error(`a program left these open: ${process.getActiveResourcesInfo().join(", ")}`);
  process.exit(1);
}, 60_000).unref();
