// Real pcscd and vpcd. vpcd listens on every address, so both live in a network namespace of their own. A mount
// namespace gives each rig its own socket, so that several can run at once, and hides the machine's USB readers.
import { copyFileSync, existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { run, scratch, simstrap } from "#test/support/process.js";
import { background, serveCard, until } from "#test/support/served.js";

export const READERS = ["Virtual PCD 00 00", "Virtual PCD 00 01"];

const IS_ROOT = process.getuid() === 0;
const CONFINE = `
  set -e
  ip link set lo up
  mount -t tmpfs none /run
  mkdir /run/pcscd
  mount --bind "$0" /run/pcscd
  if [ -d /dev/bus/usb ]; then mount -t tmpfs none /dev/bus/usb; fi
  echo confined
  exec cat`;

/**
 * Starts pcscd, with two virtual readers unless `readers` is false. `t` needs only `teardown`, whose functions run
 * last first. The rig has:
 * - `env`, which leads any PC/SC client to this pcscd, from outside the namespace;
 * - `insert(cardFile, { slot, args })`, which runs `card serve` and resolves to it, with `remove()`;
 * - `inside`, the words that run another card's program in the namespace, and `holds(slot, present)` to wait for it;
 * - `simstrap(args, options)` and `run(program, args, options)`, with `env` set;
 * - `pcscd`, the process, and `restart()`.
 */
export async function pcscRig(t, { readers = true } = {}) {
  const folder = scratch();
  const config = join(folder, "readers");
  mkdirSync(config);
  if (readers) copyFileSync("/etc/reader.conf.d/vpcd", join(config, "vpcd"));
  const asRoot = IS_ROOT ? [] : ["--map-root-user"];
  const holder = background(t, ["unshare", ...asRoot, "--net", "--mount", "sh", "-c", CONFINE, folder]);
  await holder.prints(/confined/);
  const asUser = IS_ROOT ? [] : ["--user", "--preserve-credentials"];
  const inside = ["nsenter", "--target", String(holder.child.pid), ...asUser, "--net"];

  const env = { PCSCLITE_CSOCK_NAME: join(folder, "pcscd.comm") };
  const withEnv = (options = {}) => ({ ...options, env: { ...env, ...options.env } });
  const rig = {
    env,
    inside,
    run: (program, args, options) => run(program, args, withEnv(options)),
    simstrap: (args, options) => simstrap(args, withEnv(options)),
    holds: (slot, present = true) =>
      until(`${present ? "a" : "no"} card in ${READERS[slot]}`, async () => {
        const { stdout } = await rig.run("opensc-tool", ["--list-readers"]);
        return new RegExp(`${present ? "Yes" : "No"} +${READERS[slot]}`).test(stdout);
      }),
    async insert(path, { slot = 0, args = [] } = {}) {
      const server = await serveCard(
        t,
        path,
        ["--vpcd", `127.0.0.1:${35963 + slot}`, "--timeout", "60", ...args],
        inside,
      );
      await rig.holds(slot);
      return { ...server, remove: () => server.stop().then(() => rig.holds(slot, false)) };
    },
    async restart() {
      await rig.pcscd?.stop("SIGINT");
      rig.pcscd = background(t, [
        ...inside,
        "--mount",
        "pcscd",
        "--foreground",
        "--info",
        "--config",
        config,
      ]);
      await rig.pcscd.prints(/daemon ready/);
      await until("pcscd's socket", () => existsSync(env.PCSCLITE_CSOCK_NAME));
    },
  };
  await rig.restart();
  return rig;
}
