// A trace as packets: APDUs as GSMTAP, HTTP and Diameter over TCP, and everything else as syslog lines.
//
// Where the packets differ from a capture of the network:
// - Each party has an address in 192.0.2.0/24, which the file names. Turn on the resolution of network addresses to see
//   the names.
// - Each HTTP request has a TCP stream of its own, and the Diameter between two parties shares one.
// - Within one lab, Zh and Zn are function calls and not Diameter, so they appear as syslog.
// - Where a body was chunked or not recorded, `Content-Length` gives what the packet holds, and the original header has
//   `X-Original-` before its name.
// - GSMTAP has no place for an Le after data, so that byte is left out.
import { concat, utf8 } from "../../core/bytes.js";
import { printable } from "../../core/text.js";
import type { Party } from "../../core/trace.js";
import { type CardEvent, GSMTAP_PORT, encodeGsmtap } from "../capture/gsmtap.js";
import { LINK_ETHERNET, udpFrame } from "../capture/ip.js";
import { addressOf } from "../capture/parties.js";
import { pcapngHead, pcapngPacket } from "../capture/pcapng.js";
import { type Entry, type Format, PARTIES, type Step } from "../entry.js";
import { type Frames, TcpStreams } from "./tcp-streams.js";

const SYSLOG_PORT = 514;
/** RFC 5424 6.2.1: the facility "user", with each severity. */
const PRIORITY = { warning: 12, informational: 14 };

function words({ title, summary, fields }: Step): string {
  const parts = fields.map(({ name, value }) => `${name}: ${value}`);
  return printable([`${title} ${summary}`.trim(), ...parts].join("; "));
}

function datagram(from: Party, to: Party, port: number, payload: Uint8Array): Uint8Array {
  return udpFrame({ address: addressOf(from), port }, { address: addressOf(to), port }, payload);
}

export function wireshark(title: string): Format {
  const streams = new TcpStreams();
  const entry = ({ event, steps, time = 0 }: Entry): Uint8Array => {
    const [step] = steps;
    const { from, to = from } = step;
    // Wireshark reads every AUTHENTICATE as 2G, so our own reading goes into the packet's comment.
    const comment = steps.map(words).join(" -> ");
    const card = (sent: CardEvent): Uint8Array =>
      pcapngPacket(time, datagram(from, to, GSMTAP_PORT, encodeGsmtap(sent)), comment);
    const stream = ({ before, message, after }: Frames): Uint8Array => {
      const packet = (frame: Uint8Array): Uint8Array =>
        pcapngPacket(time, frame, frame === message.at(-1) ? comment : undefined);
      return concat(...[...before, ...message, ...after].map(packet));
    };
    if (event.type === "message" && event.diameter)
      return stream(streams.diameter(from, to, event.diameter.bytes));
    switch (event.type) {
      case "atr":
        return card(event);
      case "apdu":
        return card({ type: "apdu", command: event.command.bytes, response: event.response.bytes });
      case "http-request":
      case "http-response":
        return stream(streams.http(event));
      default: {
        const line = `<${step.failed ? PRIORITY.warning : PRIORITY.informational}>${comment}`;
        return pcapngPacket(time, datagram(from, to, SYSLOG_PORT, utf8(line)));
      }
    }
  };
  const names = PARTIES.map((party): [Uint8Array, string] => [addressOf(party), party.replace(" ", "-")]);
  return { head: pcapngHead(printable(title), LINK_ETHERNET, names), entry };
}
