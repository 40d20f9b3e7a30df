// What the tests use of src/wire/tls/.
export { serverEndPoint } from "#dist/wire/tls/channel-bindings.js";
export { HandshakeReader } from "#dist/wire/tls/handshake.js";
export { formatPskIdentity, parsePskHint, parsePskIdentity } from "#dist/wire/tls/psk.js";
export { verifiedCertificateOf } from "#dist/wire/tls/session.js";
