import type { ErrorEntries } from "./entry.js";

export const NAF_ERRORS = {
  "bad-intended-identity": {
    exit: [1],
    cause: "The proxy got an X-3GPP-Intended-Identity that is not one identity.",
    fix: "Send one identity, in quotes.",
  },
  "bad-path": {
    exit: [1],
    cause: "The proxy will not forward this path.",
    fix: "Request a plain path with no dot segments.",
  },
  "bad-request": {
    exit: [1],
    cause: "A server of the lab got a request that is malformed, or that it does not serve.",
    fix: "Correct what the reason in its log names.",
  },
  "key-not-allowed": {
    exit: [1],
    cause: "The NAF or the subscriber's USS forbids this kind of key.",
    fix: "Use the key that the message names, or change the NAF's modes.",
  },
  "naf-not-authorised": {
    exit: [1],
    cause: "The BSF gives this NAF no key for this name or subscriber.",
    fix: "List the NAF and its names among the BSF's peers, and check the USS.",
  },
  "naf-rejected-key": {
    exit: [1],
    cause: "The NAF refused the key, also after a new bootstrap.",
    fix: "Check that it asks the same BSF with the same NAF_Id; see `--ua`.",
  },
  "no-channel-binding": {
    exit: [1],
    cause: "The server's certificate has a signature for which RFC 5929 defines no binding.",
    fix: "Use a certificate signed with RSA or ECDSA.",
  },
  "no-forwarding-target": {
    exit: [1],
    cause: "Forwarding was turned on without a number, and the server holds none.",
    fix: "Give the number in place of `on`.",
  },
  "no-gba-challenge": {
    exit: [1],
    cause: "The server answered 401 without a GBA realm, or after a redirect to another host.",
    fix: "Check that the URL is a NAF's, and fetch it directly.",
  },
  "no-gba-hint": {
    exit: [1],
    cause: "The server's PSK hint is not GBA's.",
    fix: "Check the port, or leave out `--psk`.",
  },
  "not-authorised": {
    exit: [1],
    cause: "The proxy does not allow this subscriber the server or the identity.",
    fix: "Check the subscriber's USS and the intended identity.",
  },
  "psk-refused": {
    exit: [1],
    cause: "The server did not complete TLS with the GBA key.",
    fix: "Check that it serves PSK-TLS, and asks the same BSF with the same NAF_Id.",
  },
  "realm-mismatch": {
    exit: [1],
    cause: "The realm names another host than the URL.",
    fix: "If you trust a NAF with that name's key, give the name with `--naf`.",
  },
  "too-many-bootstraps": {
    exit: [1],
    cause: "A web page has used up the bootstraps that it may cause.",
    fix: "Wait, and have the page reuse its token.",
  },
  "unknown-btid": {
    exit: [1],
    cause: "The BSF does not know the B-TID, or its key has expired.",
    fix: "Bootstrap again, and check that the NAF asks the same BSF.",
  },
  "wrong-host": {
    exit: [1],
    cause: "The name in TLS is not one of the NAF's.",
    fix: "Connect with one of the names that the message lists.",
  },
  "wrong-key-mode": {
    exit: [1],
    cause: "The NAF asks for a key that this client cannot have.",
    fix: "Use `--client uicc` with a card file, or `--mode digest`.",
  },
  "wrong-token": {
    exit: [1],
    cause: "A web page's token is not the key for this B-TID and TLS connection.",
    fix: "Get a new token on the connection that sends it.",
  },
  "xcap-refused": {
    exit: [1],
    cause: "The XCAP server refused a request. For a 409, the message gives its report.",
    fix: "For 403 or 404, check `--xcap` and `--user`. For 409, check that the subscription has the service.",
  },
} satisfies ErrorEntries;
