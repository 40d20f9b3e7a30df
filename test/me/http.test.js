// HTTP that is odd but legal, and HTTP that is not, written byte by byte.
import test from "ava";
import { MobileEquipment } from "simstrap";
import { cardFor } from "#test/support/lab.js";
import { CHAINS, digest, scriptedBsf, scriptedServer } from "#test/support/scripted.js";
import { bytes } from "#test/support/vectors.js";

const [chain] = CHAINS;
const FORGED = "0".repeat(32);

function handset(t, options) {
  const me = new MobileEquipment(cardFor(), options);
  t.teardown(() => me.close());
  return me;
}

/** A server that folds its challenge over several lines, and sends rspauth after the body. */
function oddServer(t, { challenge, password, body, rspauth, hostname }) {
  const answer = ({ auth, socket }) => {
    if (!auth.response) {
      const folded = challenge.join(",\r\n\t ");
      return socket.end(`HTTP/1.1 401 No\r\nWWW-Authenticate: Digest ${folded}\r\nConnection: close\r\n\r\n`);
    }
    socket.end(
      "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\nTrailer: Authentication-Info\r\n\r\n" +
        `${body.length.toString(16)}\r\n${body}\r\n0\r\n` +
        `Authentication-Info: qop=${auth.qop}, rspauth="${rspauth ?? digest(auth, password, "", body)}"\r\n\r\n`,
    );
  };
  return scriptedServer(t, answer, { hostname });
}

test("a BSF may fold its challenge and send rspauth as a trailer, which is checked", async (t) => {
  const bootstrap = async (rspauth) => {
    const challenge = [
      'realm="bsf.example"',
      `nonce="${chain.ub.nonce}"`,
      "algorithm=AKAv1-MD5",
      'qop="auth-int"',
    ];
    const bsf = await oddServer(t, {
      challenge,
      password: bytes(chain.resFlipped),
      body: chain.ub.body,
      rspauth,
    });
    return handset(t, { bsf: bsf.url }).bootstrap();
  };
  t.like(await bootstrap(), { btid: chain.btid, verified: true });
  await t.throwsAsync(bootstrap(FORGED), { code: "bad-rspauth" });
});

for (const qop of ["auth-int", "auth"]) {
  test(`a NAF may fold its challenge and send the rspauth of ${qop} as a trailer, which is checked`, async (t) => {
    const fetch = async (rspauth) => {
      const challenge = ['realm="3GPP-bootstrapping@naf.example"', 'nonce="n"', `qop="${qop}"`];
      const password = Buffer.from(chain.ksExtNaf, "hex").toString("base64");
      const naf = await oddServer(t, {
        challenge,
        password,
        body: "hello",
        rspauth,
        hostname: "naf.example",
      });
      const options = {
        bsf: (await scriptedBsf(t)).url,
        resolve: [`*:${naf.port}:127.0.0.1`],
        onWarning: t.fail,
      };
      return (await handset(t, options).fetch(naf.url)).text();
    };
    t.is(await fetch(), "hello");
    await t.throwsAsync(fetch(FORGED), { code: "bad-rspauth" });
  });
}

async function answerTo(t, head) {
  const server = await scriptedServer(t, ({ socket }) => socket.end(`HTTP/1.1 ${head}\r\n\r\n0\r\n\r\n`));
  return handset(t).fetch(server.url);
}

for (const [flaw, head] of Object.entries({
  "a control character in a header": "200 OK\r\nX-Note: a\x1bb",
  "a space before the colon of Content-Length": "200 OK\r\nContent-Length : 5",
  "a space before the colon of Connection": "200 OK\r\nConnection : close",
  "a space in a header's name": "200 OK\r\nX Note: a",
  "two framings": "200 OK\r\nTransfer-Encoding: chunked\r\nContent-Length: 5",
  "a status above 599": "999 Denied",
  "a status below 100": "099 Early",
})) {
  test(`an answer with ${flaw} is refused`, async (t) => {
    await t.throwsAsync(answerTo(t, head), { code: "bad-http" });
  });
}

test("a control character in a reason phrase is spelled out", async (t) => {
  t.is((await answerTo(t, "200 O\x1bK")).statusText, "O\\x1bK");
});
