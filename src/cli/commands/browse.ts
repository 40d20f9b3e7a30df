import { isIP } from "node:net";
import type { Command } from "commander";
import { codeOf } from "../../core/errors.js";
import { httpUrl } from "../../me/http/messages.js";
import type { Gateway } from "../../me/web/gateway.js";
import { type Listening, listen } from "../../network/http/listen.js";
import { sendReply } from "../../network/http/reply.js";
import { badHostReply, createServer } from "../../network/http/server.js";
import { hostOf } from "../../wire/resolve.js";
import { badUsage, integerValue } from "../flags/values.js";
import { type MeFlags, addMeFlags } from "../flags/shared.js";
import { Interrupted, stopSignal } from "../runtime/interrupt.js";
import { print } from "../runtime/output.js";
import { withMe } from "../runtime/with-me.js";

interface Flags extends MeFlags {
  readonly port?: number;
}

function siteFrom(target: string): URL {
  const site = httpUrl(target, "the address");
  if (site.protocol === "https:" && !isIP(hostOf(site))) return site;
  throw badUsage(
    "web GBA needs an https:// URL with a host name, since its token is bound to both",
    "To reach a name at another address, add --resolve HOST:PORT:ADDRESS.",
  );
}

/** A browser tries a .localhost name on ::1 too, so that port must not be left for another program to take. */
async function listenOnLoopback(gateway: Gateway, port: number, listeners: Listening[]): Promise<number> {
  const listener: Gateway["listener"] = (request, response) => {
    const refused = badHostReply(request);
    if (refused) sendReply(response, refused);
    else gateway.listener(request, response);
  };
  const first = await listen(createServer(listener), { host: "127.0.0.1", port });
  listeners.push(first);
  try {
    listeners.push(await listen(createServer(listener), { host: "::1", port: first.port }));
  } catch (error) {
    // Any other failure means that the machine has no IPv6.
    if (codeOf((error as Error).cause) === "EADDRINUSE") throw error;
  }
  return first.port;
}

export function define(command: Command): void {
  command
    .argument("<url>", "an https:// page that calls document.gba.getGBAToken")
    .option(
      "--port <n>",
      "the gateway's port on loopback (default: a free one)",
      integerValue("--port", 0, 65535),
    );
  addMeFlags(command).action(async (target: string, flags: Flags) => {
    const site = siteFrom(target);
    const { Gateway } = await import("../../me/web/gateway.js");
    const listeners: Listening[] = [];
    let gateway: Gateway | undefined;
    let url: string | undefined;
    try {
      await withMe(flags, "browse", async (me) => {
        gateway = new Gateway(site, me);
        await gateway.check();
        url = gateway.urlAt(await listenOnLoopback(gateway, flags.port ?? 0, listeners));
        const stopped = stopSignal();
        print(flags, { url, site: site.href }, [
          `Open this address in your browser. It shows ${site.href} with GBA.`,
          "",
          `  ${url}`,
          "",
          "Keep it to yourself: it signs in with your card. Ctrl-C stops the gateway.",
        ]);
        await stopped;
      });
    } catch (error) {
      // Once it is ready, a signal is the gateway's normal end.
      if (!(error instanceof Interrupted && url !== undefined)) throw error;
    } finally {
      gateway?.close();
      await Promise.all(listeners.map((listening) => listening.close()));
    }
  });
}
