// A modem with the quirks that a test gives it. Its AT syntax is written here from TS 27.007, apart from the product's.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { Uicc } from "simstrap";
import { byte, terminalFor } from "./card.js";
import { subscriber } from "./lab.js";

/**
 * `lacks` names commands that get ERROR. `handle(n)` is the nth session, and `ccho(handle)` the line that tells it.
 * `intercept(line, socket)` may give the lines of an answer. `noise` comes before and inside every answer.
 */
export async function scriptedModem(t, options = {}) {
  const { lacks = [], handle = String, ccho = String, noise = [], echo = true, intercept } = options;
  const card = terminalFor(new Uicc(subscriber(), options.card));
  const record = (n) => (card.send("00a4080c022f00"), card.send(`00b2${byte(n)}0400`));
  const directory = [1, 2].map(record);
  const usim = directory[0].slice(8, 40);
  card.send(`00a4040c10${usim}`);
  card.send("00a4000c026f07");
  card.log.length = 0;
  const modem = { card, usim, lines: [], sessions: new Map(), cmee: "0", opened: 0 };
  const cme = (number) => [modem.cmee === "0" ? "ERROR" : `+CME ERROR: ${number}`];

  function pass(name, length, command) {
    if (Number(length) !== command.length) return cme(50);
    const response = card.raw(command.toLowerCase()).toUpperCase();
    return [`${name}: ${response.length},"${response}"`, "OK"];
  }

  function answer(line) {
    const [, name, rest = ""] = /^AT(\+\w+)?=?(.*)$/.exec(line);
    const [first, second, third] = rest.replaceAll('"', "").split(",");
    if (lacks.includes(name)) return ["ERROR"];
    if (name === "+CMEE")
      return rest === "?" ? [`+CMEE: ${modem.cmee}`, "OK"] : ((modem.cmee = first), ["OK"]);
    if (name && modem.empty) return cme(10);
    if (name === "+CSIM") return pass(name, first, second);
    if (name === "+CRSM" && third > directory.length) return ["+CRSM: 106,131", "OK"];
    if (name === "+CRSM") return [`+CRSM: 144,0,"${directory[third - 1].slice(0, -4)}"`, "OK"];
    if (name === "+CUAD") return [`+CUAD: "${directory.map((one) => one.slice(0, -4)).join("")}"`, "OK"];
    if (name === "+CCHO") {
      const [, channel] = /^(..)9000$/.exec(card.send("0070000001")) ?? [];
      if (!channel) return cme(20);
      if (card.send(`${channel}a4040c${byte(first.length / 2)}${first}`) !== "9000") {
        card.send(`007080${channel}`);
        return cme(22);
      }
      const session = handle(++modem.opened);
      modem.sessions.set(session, channel);
      return [ccho(session), "OK"];
    }
    if (name !== "+CGLA" && name !== "+CCHC") return ["OK"];
    const channel = modem.sessions.get(first);
    if (!channel) return cme(21);
    if (name === "+CCHC")
      return (modem.sessions.delete(first), card.send(`007080${channel}`), ["+CCHC", "OK"]);
    // The class must come without a channel, which is the modem's to fill in.
    return third[1] === "0" ? pass(name, second, third[0] + channel[1] + third.slice(2)) : cme(50);
  }

  const sockets = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.on("error", () => {}));
    const input = createInterface({ input: socket }).on("error", () => {});
    input.on("line", async (line) => {
      modem.lines.push(line);
      const lines = (await intercept?.(line, socket)) ?? answer(line);
      const text = lines.flatMap((one) => [...noise, one]).map((one) => `\r\n${one}\r\n`);
      socket.write((echo ? `${line}\r` : "") + text.join(""));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => (sockets.forEach((socket) => socket.destroy()), server.close()));
  modem.name = `at:127.0.0.1:${server.address().port}`;
  /** The basic channel still has the USIM's EF_IMSI selected, and every other channel is closed. */
  modem.undisturbed = () => card.send("00b0000002") === "08099000" && card.send("81f2000c") === "6881";
  return modem;
}
