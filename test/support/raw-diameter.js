// A Diameter peer that shares no code with the product, for sending what our own client never would.
import { on, once } from "node:events";
import net from "node:net";
import { BTID, nafIdOf } from "#test/support/peers.js";

const u32 = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");

/** A value is a number, text, bytes or a list of AVPs. Codes from 400 to 699 are 3GPP's. */
export function avp(code, value, flags = code >= 400 && code < 700 ? 0xc0 : 0x40) {
  const data =
    typeof value === "number" ? u32(value) : Array.isArray(value) ? Buffer.concat(value) : Buffer.from(value);
  const vendor = flags & 0x80 ? [u32(10415)] : [];
  const length = 8 + 4 * vendor.length + data.length;
  return Buffer.concat([
    u32(code),
    u32(flags * 2 ** 24 + length),
    ...vendor,
    data,
    Buffer.alloc(-length & 3),
  ]);
}

export function message({ flags = 0xc0, command, application = 0, hop = 7, end = 9 }, avps) {
  const body = Buffer.concat(avps);
  const words = [2 ** 24 + 20 + body.length, flags * 2 ** 24 + command, application, hop, end];
  return Buffer.concat([...words.map(u32), body]);
}

/** The data of each AVP, by its code, with the codes in order. */
export function avpsOf(body) {
  const avps = { order: [] };
  for (let at = 0; at < body.length; at += (body.readUIntBE(at + 5, 3) + 3) & ~3) {
    avps.order.push(body.readUInt32BE(at));
    avps[body.readUInt32BE(at)] = body.subarray(
      at + (body[at + 4] & 0x80 ? 12 : 8),
      at + body.readUIntBE(at + 5, 3),
    );
  }
  return avps;
}

function parse(bytes) {
  const avps = avpsOf(bytes.subarray(20));
  const [application, hop, end] = [8, 12, 16].map((at) => bytes.readUInt32BE(at));
  const experimental = avps[297] && avpsOf(avps[297])[298].readUInt32BE();
  return {
    flags: bytes[4],
    command: bytes.readUIntBE(5, 3),
    application,
    hop,
    end,
    avps,
    result: avps[268]?.readUInt32BE(),
    experimental,
  };
}

/** `next` gives each message in turn, and undefined once the connection has closed. */
export function rawPeer(socket) {
  let held = Buffer.alloc(0);
  const messages = on(socket, "message");
  socket.on("close", () => socket.emit("message", undefined));
  socket.on("data", (chunk) => {
    held = Buffer.concat([held, chunk]);
    while (held.length >= 20 && held.length >= held.readUIntBE(1, 3)) {
      socket.emit("message", parse(held.subarray(0, held.readUIntBE(1, 3))));
      held = held.subarray(held.readUIntBE(1, 3));
    }
  });
  socket.on("error", () => {});
  const next = () =>
    messages.next().then(
      ({ value }) => value?.[0],
      () => undefined,
    );
  return { socket, next, exchange: (bytes) => (socket.write(bytes), next()) };
}

export const ZN = 16777220;
export const origin = (host = "naf.visited.example") => [avp(264, host), avp(296, "visited.example")];

export const cer = ({ host, application = ZN, more = [] } = {}) =>
  message({ flags: 0x80, command: 257 }, [
    ...origin(host),
    avp(257, [Buffer.of(0, 1, 127, 0, 0, 1)]),
    avp(266, 0),
    avp(269, "raw", 0),
    avp(258, application),
    ...more,
  ]);

export const bir = ({ host, fqdn = "naf.localhost", btid = BTID, more = [], ...header } = {}) =>
  message({ command: 310, application: ZN, ...header }, [
    avp(263, "session;1"),
    ...origin(host),
    avp(283, "home.example"),
    avp(401, btid),
    ...(fqdn ? [avp(402, nafIdOf(fqdn))] : []),
    ...more,
  ]);

export const answer = (request, avps) =>
  message({ ...request, flags: request.flags & 0x40 }, [...origin("bsf.raw.example"), ...avps]);

export function dial(t, { port }) {
  const socket = net.connect(port, "127.0.0.1");
  t.teardown(() => socket.destroy());
  return rawPeer(socket);
}

/** A connection on which capabilities have been exchanged. */
export async function greeted(t, server, options) {
  const peer = dial(t, server);
  t.is((await peer.exchange(cer(options))).result, 2001);
  return peer;
}

/** A server whose `accept` gives the next client, after answering its CER with `cea` unless that is null. */
export async function rawServer(t) {
  const server = net.createServer((socket) => server.emit("peer", rawPeer(socket))).listen(0, "127.0.0.1");
  const peers = on(server, "peer");
  await once(server, "listening");
  t.teardown(() => void server.close());
  const accept = async (cea = [avp(268, 2001), avp(258, ZN), avp(258, ZN + 1)], after = []) => {
    const [peer] = (await peers.next()).value;
    t.teardown(() => peer.socket.destroy());
    peer.cer = await peer.next();
    if (cea) peer.socket.write(Buffer.concat([answer(peer.cer, cea), ...after]));
    return peer;
  };
  return { address: `aaa://127.0.0.1:${server.address().port}`, accept };
}
