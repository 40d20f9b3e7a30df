// What each seeded fault breaks in a whole run, beside its own cases. The key is the fault's `does`.

/** The same wrong answer breaks these clauses too, in the very step that they check. */
export const ALSO_BREAKS = {
  bsf: {
    "takes the digest of an AUTS for a response": ["resync.auts"],
    "takes any TMPI for the subscriber's": ["tmpi.accepted"],
    "gives Ks_ext_NAF twice": ["zn.unaware"],
    "accepts any response": [
      "resync.forged-no-btid",
      "tmpi.overwritten",
      "tmpi.unknown",
      "refusal.unknown-user",
    ],
    "accepts a nonce twice": ["resync.auts"],
    "bootstraps anybody": ["tmpi.accepted", "tmpi.overwritten", "tmpi.unknown"],
  },
  card: {
    "has service 33 off": ["files.sfi"],
    "does not store the sum": ["commands.increase-linear"],
    "needs no PIN": ["commands.suspend"],
    "has another K": ["pin.authenticate"],
    "gives an AUTS to anyone": ["aka.wrong-mac"],
    "takes MAC* in the 3G context": ["aka.wrong-mac"],
    "replaces its NAFs in turn": ["gbanl.same-naf"],
    "blames the MAC for an unknown NAF": ["local-key.unavailable"],
    "says 6985 of an unknown key": ["local-key.unknown-naf"],
  },
  "key-center": {
    "keeps a key for the next RANDx": [
      ...["no-body", "bad-xml", "no-randx", "path", "method", "request-type", "unknown-btid"].map(
        (name) => `error.${name}`,
      ),
      "terminal.blocked",
    ],
    "drops the connection over a bad request": ["error.no-body", "error.no-randx"],
    "answers an unknown B-TID with 401": ["terminal.anonymous", "terminal.blocked"],
    "trusts any certificate": ["terminal.psk"],
    "takes a PSK that is one bit off": ["terminal.psk"],
  },
  naf: {
    ...Object.fromEntries(
      // These stand-ins do nothing but TLS.
      [
        "has only TLS 1.3",
        "has only TLS 1.2",
        "still has TLS 1.1",
        "has suites without encryption",
        "resumes no session",
      ].map((does) => [does, ["challenge.gba"]]),
    ),
    ...Object.fromEntries(
      // These change the body after the proxy has signed it.
      [
        "passes Authorization on",
        "asserts without quotes",
        "sends flags without quotes",
        "adds to the UE's own assertion",
        "asserts whatever the UE intends",
      ].map((does) => [does, ["digest.rspauth"]]),
    ),
    "holds another PSK in TLS 1.2": ["digest.accepted"],
    "takes an unknown B-TID for an error of its own": ["renegotiation.expired"],
    "keeps to the first B-TID": ["renegotiation.unknown-btid"],
  },
  ue: { "only bootstraps, and ignores rspauth": ["ub.changed-body"] },
  ut: {
    "calls everything text/xml": [
      "usage.capabilities",
      "attribute.get",
      "namespaces.get",
      "conflict.reports",
    ],
    "finds what is not there": ["usage.unknown"],
    "takes the first match": ["namespaces.get"],
    "keeps what it refuses": ["conflict.not-well-formed"],
  },
};

/** These count commands from the start of their own case, so in a whole run they strike elsewhere, as other faults. */
export const ONLY_ALONE = [
  "forgets its SQN at a reset",
  "remembers only 16 sequence numbers",
  "lets its SQN jump any distance",
  "keeps its first Ks",
  "deletes Ks when a bootstrap fails",
  "drops its NAF keys at a bootstrap",
  "refuses a key when it is full",
];
