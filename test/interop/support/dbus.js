// A D-Bus of the test's own, which stands in for the system's and the session's.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { run, scratch } from "#test/support/process.js";
import { background, until } from "#test/support/served.js";

/** It has no service directories, so it starts no program by itself. */
const configFor = (address) => `<busconfig>
  <listen>${address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>`;

/** Variants become their values. */
function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object") return value;
  if ("type" in value && "data" in value) return plain(value.data);
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, plain(each)]));
}

/** `env` leads a program to the bus. `call` takes the arguments of `busctl call`, and gives the first result. */
export async function privateBus(t) {
  const folder = scratch();
  const [config, address] = [join(folder, "bus.conf"), `unix:path=${join(folder, "bus")}`];
  writeFileSync(config, configFor(address));
  await background(t, ["dbus-daemon", "--nofork", "--print-address", "--config-file", config]).prints(
    /^unix:/,
  );
  const busctl = (...args) =>
    run("busctl", [`--address=${address}`, "--json=short", "--timeout=120", ...args]);
  const bus = {
    env: { DBUS_SYSTEM_BUS_ADDRESS: address, DBUS_SESSION_BUS_ADDRESS: address },
    async call(...args) {
      const { status, stdout, stderr } = await busctl("call", ...args);
      if (status !== 0) throw new Error(`${args.join(" ")}: ${stderr}`);
      return stdout.trim() === "" ? undefined : plain(JSON.parse(stdout))[0];
    },
    /** Waits until the call succeeds, with a result that `isReady` accepts. */
    callUntil: (args, isReady = () => true) =>
      until(args.join(" "), () =>
        bus.call(...args).then(
          (result) => isReady(result) && (result ?? true),
          () => false,
        ),
      ),
  };
  return bus;
}
