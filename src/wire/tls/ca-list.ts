// The CAs that a server lists in its CertificateRequest: RFC 5246 7.4.4, and RFC 8446 4.2.4 and 4.3.2.
import { type CipherGCMTypes, createDecipheriv } from "node:crypto";
import { EMPTY } from "../../core/bytes.js";
import { Cursor, EXTENSION, RECORD, extensions } from "./handshake.js";
import { MESSAGE, type Recording, type Unit, expandLabel, messagesIn } from "./recording.js";

/** What decrypts a server's handshake in TLS 1.3. */
export interface HandshakeSecret {
  readonly suite: number;
  readonly secret: Uint8Array;
}

const CIPHERS = new Map([
  [0x1301, { cipher: "aes-128-gcm", hash: "sha256", keyBytes: 16 }],
  [0x1302, { cipher: "aes-256-gcm", hash: "sha384", keyBytes: 32 }],
  [0x1303, { cipher: "chacha20-poly1305", hash: "sha256", keyBytes: 32 }],
]);
const TAG_BYTES = 16;

/** RFC 8446 5.2, 5.3 and 7.3. The tags are left to OpenSSL, which reads the same records. */
function decrypted(records: readonly Unit[], { suite, secret }: HandshakeSecret): Unit[] {
  const { cipher, hash = "", keyBytes = 0 } = CIPHERS.get(suite) ?? {};
  if (!cipher) return [];
  const key = expandLabel(hash, secret, "key", keyBytes);
  const fragments = records.map(({ body }, sequence) => {
    const nonce = expandLabel(hash, secret, "iv", 12);
    nonce.writeUInt16BE(nonce.readUInt16BE(10) ^ sequence, 10);
    const inner = createDecipheriv(cipher as CipherGCMTypes, key, nonce).update(body.subarray(0, -TAG_BYTES));
    let end = inner.length - 1;
    while (end > 0 && inner[end] === 0) end--;
    return inner.subarray(0, end);
  });
  return messagesIn(fragments);
}

function namesIn(list: Uint8Array): Uint8Array[] {
  const names: Uint8Array[] = [];
  for (const cursor = new Cursor(list); !cursor.done;) names.push(cursor.vector(2));
  return names;
}

/** The CAs' names in DER. There are none if the server has asked for no certificate, or takes any. */
export function listedCas(server: Recording, tls13?: HandshakeSecret): Uint8Array[] {
  const { messages, encrypted } = server.read();
  const protectedRecords = encrypted.filter(({ type }) => type === RECORD.applicationData);
  // In TLS 1.3 the request is the message after EncryptedExtensions.
  const candidates = tls13 ? decrypted(protectedRecords, tls13).slice(1, 2) : messages;
  const request = candidates.find(({ type }) => type === MESSAGE.certificateRequest);
  if (!request) return [];
  const body = new Cursor(request.body);
  // The request's context, or in TLS 1.2 the certificate types, which the signature algorithms follow.
  body.vector(1);
  if (tls13) return namesIn(extensions(body).get(EXTENSION.certificateAuthorities)?.vector(2) ?? EMPTY);
  body.vector(2);
  return namesIn(body.vector(2));
}
