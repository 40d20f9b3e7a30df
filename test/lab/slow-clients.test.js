import { once } from "node:events";
import { connect } from "node:net";
import test from "ava";
import { IMPI, testLab } from "#test/support/lab.js";

/** Resolves to what the server sent before it hung up. */
function holdOpen(t, url, talk) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {});
  let received = "";
  socket.on("data", (chunk) => (received += chunk.toString("latin1")));
  t.teardown(() => socket.destroy());
  talk(socket);
  return new Promise((resolve) => socket.on("close", () => resolve(received)));
}

test("every listener hangs up on a client that says nothing, and the HTTP ones on one that drips its headers", async (t) => {
  const lab = await testLab(t);
  const urls = Object.values(lab).filter((value) => /^(https?|aaa):/.test(value));
  const drip = (socket) => {
    socket.write("GET / HTTP/1.1\r\nX: ");
    const timer = setInterval(() => socket.write("x"), 200);
    socket.on("close", () => clearInterval(timer));
  };
  const silent = urls.map((url) => holdOpen(t, url, () => {}));
  const dripping = [lab.bsf, lab.naf, lab.pkiPortal].map((url) => holdOpen(t, url, drip));
  t.is((await lab.handset().fetch(`${lab.nafTls}whoami`)).status, 200);
  for (const answer of await Promise.all(dripping)) t.regex(answer, /^HTTP\/1.1 408/);
  t.true((await Promise.all(silent)).length >= 10);
});

test("a good client gets through a flood of challenges that nobody answers", async (t) => {
  const lab = await testLab(t, { config: { bsf: { maxChallenges: 2000 } } });
  const request = `GET / HTTP/1.1\r\nHost: x\r\nAuthorization: Digest username="${IMPI}"\r\n\r\n`;
  const socket = connect(Number(new URL(lab.bsf).port), "127.0.0.1");
  t.teardown(() => socket.destroy());
  let sent = 0;
  socket.on("data", () => sent++ < 5000 && socket.write(request)).write(request);
  while (sent < 2500) await once(socket, "data");
  t.is((await lab.handset().bootstrap()).mode, "GBA_U");
});

test("a body past the limit is refused, with the limit named", async (t) => {
  const lab = await testLab(t);
  const response = await lab
    .handset()
    .fetch(`${lab.nafTls}simservs.xml`, { method: "PUT", body: " ".repeat(65_537) });
  t.is(response.status, 413);
  t.regex(await response.text(), /limit of 64 KiB/);
});
