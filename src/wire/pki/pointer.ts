// The CertResponse that points to a certificate. TS 33.221 4.6.1 takes it from WAP-217 7.3.5, which
// takes the type Identifier from WTLS. We lack that last text: see docs/reference/certificates.md.
import { concat, copy, fromUint, fromUtf8, utf8 } from "../../core/bytes.js";

export interface Pointer {
  readonly displayName: string;
  /** SHA-1 of the CA's public key, and of the subscriber's. */
  readonly caKeyHash: Uint8Array;
  readonly subjectKeyHash: Uint8Array;
  readonly url: string;
}

const VERSION = 1;
const CERT_INFO = 0;
/** IANA's MIBenum */
const UTF_8 = fromUint(106, 2);
const IDENTIFIER = { null: 0, text: 1, binary: 2, keyHash: 254, x509Name: 255 };
const KEY_HASH_BYTES = 20;
const MAX_BYTES = 255;
/** So that the name fits a label of PKCS#15, which has 32 bytes (WAP-260 12.3). */
const MAX_NAME_BYTES = 32;

/** The query parameter by which our portal's URLs name a certificate: its SHA-256 fingerprint. */
export const FINGERPRINT_PARAMETER = "sha256";

/** It is never empty, and is cut between characters. */
function shortName(text: string): Uint8Array {
  const name = new Uint8Array(MAX_NAME_BYTES);
  return copy(name, 0, new TextEncoder().encodeInto(text || "Certificate", name).written);
}

export function encodePointer({ displayName, caKeyHash, subjectKeyHash, url }: Pointer): Uint8Array {
  const [name, address] = [shortName(displayName), utf8(url)];
  if (address.length > MAX_BYTES) throw new RangeError(`a pointer's URL has at most ${MAX_BYTES} bytes`);
  return concat(
    [VERSION, CERT_INFO],
    concat(UTF_8, [name.length], name),
    concat([IDENTIFIER.keyHash], caKeyHash),
    concat([IDENTIFIER.keyHash], subjectKeyHash),
    concat([address.length], address),
  );
}

/** The URL of a pointer; undefined for any other bytes. */
export function pointerUrl(bytes: Uint8Array): string | undefined {
  // Reading past the end gives NaN, which every later offset inherits.
  const afterVector = (offset: number): number => offset + 1 + bytes[offset];
  const afterIdentifier = (offset: number): number => {
    switch (bytes[offset]) {
      case IDENTIFIER.null:
        return offset + 1;
      case IDENTIFIER.text:
        return afterVector(offset + 1 + UTF_8.length);
      case IDENTIFIER.binary:
      case IDENTIFIER.x509Name:
        return afterVector(offset + 1);
      case IDENTIFIER.keyHash:
        return offset + 1 + KEY_HASH_BYTES;
      default:
        return NaN;
    }
  };
  if (bytes[0] !== VERSION || bytes[1] !== CERT_INFO) return undefined;
  const start = afterIdentifier(afterIdentifier(afterVector(2 + UTF_8.length)));
  return afterVector(start) === bytes.length ? fromUtf8(copy(bytes, start + 1)) : undefined;
}
