import { once } from "node:events";
import { connect } from "node:net";
import { ModemEmulator } from "#test/index/readers/modem.js";
import { cardFor, subscriber } from "./lab.js";

export const linesOf = (text) => text.split("\r\n").filter(Boolean).join(" | ");

/** A served modem in this process, with +CMEE=1. `follows` checks pairs of a command line and its answer. */
export async function servedModem(card = {}, options = {}) {
  const link = card.transmit ? card : cardFor(subscriber(), card);
  const modem = await ModemEmulator.start(link, options);
  const ask = async (line) => linesOf(await modem.answer(line));
  await ask("AT+CMEE=1");
  async function follows(t, script) {
    for (const [line, expected] of script)
      t[typeof expected === "string" ? "is" : "regex"](await ask(line), expected, line);
  }
  return { modem, ask, follows };
}

/** Sends `text` to a modem on a port, and gives all that comes back. */
export async function dial({ device }, text) {
  const socket = connect(Number(device.split(":")[1]), "127.0.0.1").end(text);
  let received = "";
  await once(
    socket.on("data", (chunk) => (received += chunk)),
    "close",
  );
  return received;
}
