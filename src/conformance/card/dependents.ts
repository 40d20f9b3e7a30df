// Which cases of the card take another's finding for granted. See `dependents` of a Suite.

/** Each of these derives a NAF key, and so needs a bootstrap whose B-TID is stored. */
const USES_KS = [
  "gba.naf-key",
  "gba.given-impi",
  "gba.new-ks",
  "gba.kept-ks",
  "gba.no-ks",
  "gbanl",
  "local-key",
  "secured-apdu",
];
/** Each of these asks the card which keys it holds. */
const CHECKS_KEYS = ["local-key.available", "local-key.full", "local-key.lru"];

export const DEPENDENTS = {
  "files.dir": ["commands.search"],
  "files.iccid": ["local-key", "secure-channel.endpoints", "secured-apdu"],
  "files.gbabp": ["gba.rand", ...USES_KS],
  "files.gbanl": ["gbanl", "local-key.naf-use"],
  "status.no-file": ["files", "commands.retrieve-data", "commands.set-data"],
  "status.structure": ["commands.increase-linear"],
  "commands.suspend": ["commands.resume-token"],
  "aka.wrong-mac": ["aka.mac-first", "gba.no-ck-ik"],
  "aka.replay": ["aka.reset"],
  "gba.plain-mac": ["gba.kept-ks"],
  "gba.naf-key": USES_KS,
  "gbanl.new-record": ["gbanl", "local-key.naf-use"],
  "gbanl.same-naf": ["gbanl.replacement"],
  "local-key.derive": [
    "local-key.coding",
    "local-key.blocks",
    "local-key.older-naf-key",
    "local-key.naf-use",
    "secured-apdu",
    ...CHECKS_KEYS,
  ],
  "local-key.unavailable": ["local-key.wrong-mac", ...CHECKS_KEYS],
  "local-key.full": ["local-key.lru", "secured-apdu"],
  "secure-channel.endpoints": ["secure-channel.rfu"],
  "secure-channel.unknown-sa": ["secured-apdu.plain"],
  "secured-apdu.start": ["secured-apdu"],
  "secured-apdu.transact": ["secured-apdu.retransmit", "secured-apdu.abort"],
};
