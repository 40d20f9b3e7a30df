// Which key a client used in a PSK handshake that failed. This serves the log alone, and admits nobody.
import { createDecipheriv, createHmac } from "node:crypto";
import { EMPTY, concat, equal, utf8 } from "../../core/bytes.js";
import { hmacSha256, sha } from "../../crypto/hash.js";
import { Cursor, EXTENSION, clientExtensions, readServerHello } from "./handshake.js";
import { MESSAGE, type Recording, type Unit, expandLabel, withHeader } from "./recording.js";

export type KeyTest = (key: Uint8Array) => boolean;

const PSK_AES_128_GCM = 0x00a8;
const PSK_AES_128_CBC = 0x008c;
/** The header of a Finished message of TLS 1.2. */
const FINISHED = Uint8Array.of(20, 0, 0, 12);

/** RFC 8446 4.2.11.2: each binder is a MAC over the ClientHello up to the list of binders. */
function binderTest(hello: Unit): KeyTest | undefined {
  const offer = clientExtensions(new Cursor(hello.body)).get(EXTENSION.preSharedKey);
  if (!offer) return undefined;
  offer.vector(2);
  const list = offer.vector(2);
  const binders: Uint8Array[] = [];
  for (const cursor = new Cursor(list); !cursor.done;) binders.push(cursor.vector(1));
  const transcript = sha("sha256", withHeader(hello).subarray(0, -2 - list.length));
  return (key) => {
    const early = hmacSha256(new Uint8Array(32), key);
    const binderKey = expandLabel("sha256", early, "ext binder", 32, sha("sha256", EMPTY));
    const expected = hmacSha256(expandLabel("sha256", binderKey, "finished", 32), transcript);
    return binders.some((binder) => equal(binder, expected));
  };
}

/** RFC 5246 5 */
function prf(secret: Uint8Array, label: string, seed: Uint8Array, length: number): Buffer {
  const mac = (data: Uint8Array): Buffer => createHmac("sha256", secret).update(data).digest();
  const labelled = concat(utf8(label), seed);
  const blocks: Uint8Array[] = [];
  for (let a = mac(labelled); blocks.length * 32 < length; a = mac(a)) blocks.push(mac(concat(a, labelled)));
  return Buffer.concat(blocks, length);
}

/** The start of the client's first encrypted record: RFC 5288 3, and RFC 5246 6.2.3.2 and 6.3. */
function decryptStart(suite: number, keyBlock: Buffer, record: Uint8Array): Buffer {
  if (suite === PSK_AES_128_GCM) {
    const nonce = concat(keyBlock.subarray(32, 36), record.subarray(0, 8));
    return createDecipheriv("aes-128-gcm", keyBlock.subarray(0, 16), nonce).update(record.subarray(8, 24));
  }
  const cipher = createDecipheriv("aes-128-cbc", keyBlock.subarray(40, 56), record.subarray(0, 16));
  return cipher.setAutoPadding(false).update(record.subarray(16, 32));
}

/**
 * Tells whether the client used a given key. There is no such test under the DHE and ECDHE suites of TLS 1.2, whose
 * keys also depend on a secret that OpenSSL keeps to itself.
 */
export function keyTestFor(client: Recording, server: Recording): KeyTest | undefined {
  const {
    messages: [hello, ...later],
    encrypted,
  } = client.read();
  const answers = server.read().messages;
  const answer = answers.find(({ type }) => type === MESSAGE.serverHello);
  if (!answer) return hello && binderTest(hello);
  const { suite, found } = readServerHello(new Cursor(answer.body));
  if (found.has(EXTENSION.supportedVersions)) return binderTest(hello);
  const finished = encrypted.at(0)?.body ?? EMPTY;
  if (![PSK_AES_128_GCM, PSK_AES_128_CBC].includes(suite) || finished.length < 32) return undefined;

  const [clientRandom, serverRandom] = [hello, answer].map(({ body }) => body.subarray(2, 34));
  const transcript = sha("sha256", Buffer.concat([hello, ...answers, ...later].map(withHeader)));
  return (key) => {
    // RFC 4279 2, and RFC 7627 4
    const premaster = concat([0, key.length], new Uint8Array(key.length), [0, key.length], key);
    const master = found.has(EXTENSION.extendedMasterSecret)
      ? prf(premaster, "extended master secret", transcript, 48)
      : prf(premaster, "master secret", concat(clientRandom, serverRandom), 48);
    const keyBlock = prf(master, "key expansion", concat(serverRandom, clientRandom), 56);
    return equal(decryptStart(suite, keyBlock, finished).subarray(0, FINISHED.length), FINISHED);
  };
}
