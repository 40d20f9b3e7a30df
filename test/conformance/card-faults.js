// Faulty cards: each is a sound T=1 card behind a wrapper that alters its APDUs, which are hex here.
import { bytes, hex } from "#test/support/vectors.js";

/**
 * `alter(command, send, memory)` gives the response. `send` reaches the sound card, and `memory.file` is the
 * identifier that was last selected. `reset(memory)` is told of each reset, and `atr` replaces the ATR.
 */
export function faulty(link, { alter, reset, atr }) {
  const memory = {};
  const send = async (command) => hex(await link.transmit(bytes(command)));
  return {
    atr: atr ? bytes(atr) : link.atr,
    async transmit(command) {
      const text = hex(command);
      if (text.startsWith("00a4")) memory.file = text.slice(10, 14);
      return bytes((await alter(text, send, memory)) ?? (await send(text)));
    },
    reset: async () => (await link.reset(), reset?.(memory)),
    close: () => link.close(),
  };
}

const AKA = /^00880081/;
const BOOTSTRAP = /^00880084..dd/;
const NAF = /^00880084..de/;
const DERIVE = /^00898086..73(81)?..800101/;
const CHECK = /^00898086..73..800102/;
const FETCH = /^0089a086/;

/** Changes the response to each command that matches. */
const rewrite = (pattern, from, to) => async (command, send) =>
  pattern.test(command) ? (await send(command)).replace(from, to) : undefined;
const status = (pattern, from, to) => rewrite(pattern, new RegExp(`^${from}$`), to);
const flipped = (digits) => (parseInt(digits, 16) ^ 1).toString(16).padStart(2, "0");
/** Changes one byte of a response that matches `shape`, counted from its end. */
const flip = (pattern, shape, fromEnd) =>
  rewrite(pattern, new RegExp(`(?<=^${shape}.*)..(?=.{${2 * fromEnd}}9000$)`), flipped);
const fcp = (id, from, to) => rewrite(new RegExp(`^00a4..04..${id}`), from, to);
const lacking = (path) => rewrite(new RegExp(`^00a40804..${path}(00)?$`), /.*/, "6a82");
const inFile = (id, alter) => (command, send, memory) =>
  memory.file === id ? alter(command, send, memory) : undefined;

/** Answers a command that it has seen before from memory, so that the card never learns of it. */
const remembering = (pattern) => async (command, send, memory) =>
  pattern.test(command) ? (memory[command] ??= await send(command)) : undefined;

/** Presents the PIN itself after each reset. */
const unlocking = {
  reset: (memory) => (memory.unlocked = false),
  async alter(_command, send, memory) {
    if (!memory.unlocked) memory.unlocked = await send("002000010831323334ffffffff");
  },
};

const ACCEPTED = `db08${"11".repeat(8)}10${"22".repeat(16)}10${"33".repeat(16)}9000`;
const fault = (caughtBy, does, came, alter, more) => ({ caughtBy, does, came, alter, ...more });

// prettier-ignore
export const CARD_FAULTS = [
  fault("files.mf", "calls its MF an EF", /transparent/, fcp("3f00", "82027821", "82024121")),
  fault("files.dir", "lists no USIM in EF_DIR", /none/, inFile("2f00", rewrite(/^00b2/, /a000000087100./, "a0000000879999"))),
  fault("files.partial-aid", "selects the ISIM for the start of the USIM's AID", /871004/, (command, send) =>
    send(command.replace(/^00a4040407a0000000871002/, "00a4040407a0000000871004"))),
  fault("files.iccid", "has a short ICCID", /9 bytes/, fcp("2fe2", "8002000a", "80020009")),
  fault("files.imsi", "gives the IMSI the wrong parity", /^0801/, inFile("6f07", rewrite(/^00b0/, /^0809/, "0801"))),
  fault("files.ad", "gives the MNC no length", /^0$/, inFile("6fad", rewrite(/^00b0/, /029000$/, "009000"))),
  fault("files.sfi", "knows no short file identifier", /6A82/, (command) => (/^00b08/.test(command) ? "6a82" : undefined)),
  fault("files.gbabp", "lets nobody update EF_GBABP", /6982/, status(/^00d6/, "9000", "6982")),
  fault("files.gbabp", "has no EF_GBABP", /absent/, fcp("6fd6", /.*/, "6a82")),
  fault("files.gbanl", "fills EF_GBANL with zeros", /^000000/, inFile("6fda", rewrite(/^00b2/, /ff/g, "00"))),
  fault("files.nafkca", "holds a URL in EF_NAFKCA", /a:\/b/, inFile("6fdd", rewrite(/^00b2/, /^f{12}/, "8004613a2f62"))),
  fault("files.adm-services", "lets anyone update a transparent file", /9000/, status(/^00d6/, "6982", "9000")),
  fault("files.adm-gbanl", "lets anyone update a record", /9000/, status(/^00dc/, "6982", "9000")),
  fault("files.mandatory", "has no EF_Keys", /^MF\/ADF_USIM\/EF_Keys is absent$/, lacking("7fff6f08")),
  fault("files.mandatory", "has a phonebook with no EF_PBR", /^[\w/]+EF_PBR is absent$/, lacking("7f105f3a4f30")),
  fault("files.mandatory", "has a cyclic EF_ECC", /EF_ECC is cyclic, not linear-fixed$/, fcp("7fff6fb7", "820542", "820546")),
  fault("files.umpc", "has no EF_UMPC", /EF_UMPC is absent/, lacking("2f08")),
  fault("files.mandatory-sfi", "gives EF_LOCI another SFI", /^31$/, fcp("7fff6f7e", "880158", "8801f8")),
  fault("files.services", "offers SMS storage with no EF_SMS", /^[\w/]+EF_SMS is absent \(for service 10, /, lacking("7fff6f3c")),
  fault("files.services", "offers 5G with no DF_5GS", /^[\w/]+DF_5GS is absent \(for service 122, /, lacking("7fff5fc0")),
  fault("files.service-33", "has service 33 off", /off/, inFile("6f38", rewrite(/^00b0/, /(?<=^.{8})../, flipped))),

  ...Object.entries({
    "no-file": "6a82", "no-record": "6a83", structure: "6981", "no-ef": "6986", instruction: "6d00",
    offset: "6b00", class: "6e00", channel: "6881",
  }).map(([name, sw]) => fault(`status.${name}`, `says 6F00 for ${sw}`, /6F00/, status(/./, sw, "6f00"))),
  fault("status.get-response", "gives data that nobody asked for", /9000/, status(/^00c0/, "6f00", "009000")),
  fault("status.rfu-context", "calls a reserved context an unknown instruction", /6D00/, status(/^0088/, "6a86", "6d00")),
  fault("status.absent-context", "says done to a context that it lacks", /9000/, status(/^0088/, "9864", "9000")),
  fault(["status.short-challenge", "local-key.malformed"], "answers AUTHENTICATE with 6A80", /6A80/, status(/^008[89]/, "6700", "6a80")),

  fault("commands.sfi-pointer", "keeps its record pointer at an SFI", /record 2/, (command, send) =>
    send(command.replace(/^00b200ba/, "00b20002"))),
  fault("commands.search", "finds nothing", /6282/, rewrite(/^00a2/, /.*/, "6282")),
  fault("commands.search", "finds anything", /^01$/, status(/^00a2/, "6282", "019000")),
  fault("commands.increase-linear", "increases any file", /9000/, status(/^8032/, "6981", "9000")),
  fault("commands.increase", "leaves the amount out", /^000001$/, rewrite(/^8032/, /.{6}9000$/, "9000")),
  fault("commands.increase", "does not store the sum", /^000000$/, (command) => (/^8032/.test(command) ? "0000010000019000" : undefined)),
  fault("commands.activate", "lets anyone activate a file", /9000/, status(/^0044/, "6982", "9000")),
  fault("commands.deactivate", "lets anyone deactivate a file", /9000/, status(/^0004/, "6982", "9000")),
  fault("commands.deactivate", "deactivates a file though it refuses", /needs ADM/, (command, send, memory) => {
    memory.off ||= command.startsWith("0004");
    return memory.off ? fcp("2f05", /8a0105(.*)9000$/, "8a0104$16283")(command, send) : undefined;
  }),
  fault("commands.retrieve-data", "gives no list of tags", /^0 bytes/, rewrite(/^80cb/, /^5c00/, "")),
  fault("commands.retrieve-data", "calls a missing object a missing file", /6A82/, status(/^80cb/, "6a88", "6a82")),
  fault("commands.set-data", "lets anyone set an object", /9000/, status(/^80db/, "6982", "9000")),
  fault("commands.select-last", "knows no last occurrence", /6A86/, rewrite(/^00a40405/, /.*/, "6a86")),
  fault("commands.get-challenge", "repeats its challenge", /same/, remembering(/^0084/)),
  fault("commands.terminal-capability", "asks for a command that it lacks", /6D00/, status(/^80aa/, "9000", "6d00")),
  fault("commands.terminal-profile", "refuses a short profile", /6700/, status(/^8010/, "9000", "6700")),
  fault("commands.suspend", "restores nothing at a resume", /6986/, (command) => (/^807601/.test(command) ? "9000" : undefined)),
  fault("commands.suspend", "wants a longer suspension than was offered", /^0402$/, rewrite(/^807600/, /^0401/, "0402")),
  fault("commands.resume-token", "takes any resume token", /9000/, status(/^807601/, "6982", "9000")),

  fault(["pin.files", "pin.authenticate"], "needs no PIN", /9000|9862/, unlocking.alter, unlocking),
  fault("pin.wrong", "does not count a wrong PIN", /63C3/, status(/^0020/, "63c2", "63c3")),

  fault("aka.success", "computes a wrong IK", /another value: \*+$/, flip(AKA, "db", 9)),
  fault("aka.success", "has another K", /K, OPc or the algorithm/, rewrite(AKA, /.*/, "9862")),
  fault("aka.success", "computes a wrong MAC-S", /^AUTS/, flip(AKA, "dc", 0)),
  fault("aka.kc", "leaves Kc out", /none/, rewrite(AKA, /(?<=^db.{86})08.{16}/, "")),
  fault("aka.gsm", "computes a wrong Kc", /another value/, flip(/^00880080/, "04", 0)),
  fault("aka.wrong-mac", "checks no MAC", /9000/, status(AKA, "9862", ACCEPTED)),
  fault("aka.mac-first", "gives an AUTS to anyone", /9000/, status(AKA, "9862", `dc0e${"44".repeat(14)}9000`)),
  fault("aka.replay", "accepts the same challenge twice", /was accepted/, remembering(AKA)),
  fault("aka.reset", "forgets its SQN at a reset", /was accepted/, (command, send, memory) =>
    memory.resets > 1 && AKA.test(command) ? ACCEPTED : undefined,
  { reset: (memory) => (memory.resets = (memory.resets ?? 0) + 1) }),
  fault("aka.out-of-order", "remembers only 16 sequence numbers", /synchronisation failure/, (command, send, memory) =>
    AKA.test(command) && (memory.count = (memory.count ?? 0) + 1) > 17 ? `dc0e${"44".repeat(14)}9000` : undefined),
  fault("aka.outside-adf", "authenticates in the MF", /9000/, status(AKA, "6985", ACCEPTED)),
  fault("aka.far-ahead", "lets its SQN jump any distance", /was accepted/, async (command, send, memory) => {
    if (!AKA.test(command)) return undefined;
    const response = await send(command);
    return response.startsWith("dc") && (memory.count = (memory.count ?? 0) + 1) > 1 ? ACCEPTED : response;
  }),

  fault("gba.bootstrap", "does not flip RES", /another value/, flip(BOOTSTRAP, "db", 0)),
  fault("gba.bootstrap", "returns a key with RES", /further field/, rewrite(BOOTSTRAP, /9000$/, `10${"22".repeat(16)}9000`)),
  fault("gba.rand", "does not store RAND", /^f+$/, inFile("6fd6", rewrite(/^00b0/, /^10.{32}/, "ff".repeat(17)))),
  fault("gba.plain-mac", "takes a plain MAC for MAC*", /9000/, status(BOOTSTRAP, "9862", `db08${"11".repeat(8)}9000`)),
  fault("gba.no-ck-ik", "takes MAC* in the 3G context", /9000/, status(AKA, "9862", ACCEPTED)),
  fault("gba.replay", "masks the AUTS of a bootstrap", /^AUTS/, flip(BOOTSTRAP, "dc", 0)),
  fault("gba.naf-key", "derives a wrong Ks_ext_NAF", /another value: \*+$/, flip(NAF, "db", 0)),
  fault("gba.given-impi", "takes another IMPI than it is given", /another value/, (command, send) =>
    send(command.replace(hex("another@"), hex("its-own@")))),
  fault("gba.new-ks", "keeps its first Ks", /another value/, (command, send, memory) =>
    BOOTSTRAP.test(command) && (memory.count = (memory.count ?? 0) + 1) > 1 ? `db08${"11".repeat(8)}9000` : undefined),
  fault("gba.kept-ks", "deletes Ks when a bootstrap fails", /6985/, async (command, send, memory) => {
    if (memory.lost && NAF.test(command)) return "6985";
    const response = await send(command);
    memory.lost ||= response === "9862";
    return response;
  }),
  fault("gba.no-ks", "keeps Ks when its application is terminated", /9000/, (command) => (/^00a4044c/.test(command) ? "9000" : undefined)),
  fault("gbanl.new-record", "lists no NAF", /^0$/, inFile("6fda", rewrite(/^00b2/, /..(?=.{4})/g, "ff"))),
  fault("gbanl.same-naf", "keeps a NAF's old B-TID", /@b\.test/, remembering(NAF)),
  fault("gbanl.replacement", "replaces its NAFs in turn", /^1$/, remembering(NAF)),

  fault("secure-channel.atr", "hides its secure channel in the ATR", /^3b80/, () => undefined, { atr: "3b80811fc7d9" }),
  fault("secure-channel.endpoints", "wants a command before it lists its endpoints", /6985/, rewrite(/^007300a0/, /.*/, "6985")),
  fault("secure-channel.rfu", "reads the RFU bits of P1", /6A86/, rewrite(/^0073f0/, /.*/, "6a86")),
  fault("secure-channel.unknown-sa", "refuses to end an unknown SA", /6A88/, status(/^007304/, "9000", "6a88")),
  fault("secured-apdu.start", "wraps the session number in tag 73", /^7303530100$/, rewrite(/^007303a0/, /^53/, "730353")),
  fault("secured-apdu.container-size", "starts with no container size", /9000/, status(/^007303/, "6a80", "9000")),
  fault("secured-apdu.container-size", "takes a block of any size", /9200/, status(/^007504/, "6700", "9200")),
  fault("secured-apdu.transact", "answers the last block with 9000", /9000/, status(/^007504/, "9201", "9000")),
  fault("secured-apdu.transact", "sends blocks with no tag", /^81/, rewrite(/^007500/, /^8010/, "")),
  fault("secured-apdu.retransmit", "sends the next block in place of the latest", /^8010/, (command, send) => send(command.replace(/^007501/, "007500"))),
  fault("secured-apdu.abort", "keeps its response after an abort", /^8010/, (command) => (/^007502/.test(command) ? "9200" : undefined)),
  fault("secured-apdu.plain", "reads a file outside its secure channel", /9000/, status(/^00b0/, "6989", "989000")),
  fault("secured-apdu.terminate", "ends an SA for any MAC", /9000/, status(/^007304/, "9862", "9000")),
  fault(["secured-apdu.platform-channel", "secured-apdu.application-channel"], "starts on any logical channel", /9000/, status(/^0.7303/, "6985", "9000")),

  fault("local-key.derive", "confirms with a wrong MAC", /^[0-9a-f]{32}$/, flip(FETCH, "73", 0)),
  fault("local-key.coding", "answers with a further object", /80 82 83/, rewrite(FETCH, /^7315(.*)9000$/, "7317$183009000")),
  fault("local-key.blocks", "cannot join blocks", /6700/, status(/^0089/, "63f1", "6700")),
  fault("local-key.wrong-mac", "checks no request MAC", /9000/, status(FETCH, "9862", "9000")),
  fault("local-key.unknown-naf", "blames the MAC for an unknown NAF", /9862/, status(FETCH, "6a88", "9862")),
  fault("local-key.policy", "has no policy", /9000/, status(FETCH, "6985", "9000")),
  fault("local-key.available", "does not compare RANDx", /is available/, (command, send, memory) => {
    if (DERIVE.test(command)) memory.randx = command.slice(-32);
    return CHECK.test(command) && memory.randx ? send(command.slice(0, -32) + memory.randx) : undefined;
  }),
  fault("local-key.unavailable", "says 6985 of an unknown key", /6985/, status(FETCH, "6a88", "6985")),
  fault("local-key.older-naf-key", "drops its NAF keys at a bootstrap", /6A88/, (command, send, memory) => {
    if (BOOTSTRAP.test(command)) memory.count = (memory.count ?? 0) + 1;
    return DERIVE.test(command) && memory.count > 1 ? "6a88" : undefined;
  }),
  fault("local-key.naf-use", "orders its NAFs by their derivations alone", /^1$/, async (command, send, memory) => {
    if (NAF.test(command)) (memory.derived ??= []).push(command);
    if (!FETCH.test(command)) return undefined;
    const response = await send(command);
    for (const earlier of memory.derived) await send(earlier);
    return response;
  }),
  fault("local-key.full", "refuses a key when it is full", /9866/, (command, send, memory) =>
    DERIVE.test(command) && (memory.count = (memory.count ?? 0) + 1) > 8 ? "9866" : undefined),
  fault("local-key.lru", "overwrites its keys in turn", /^1$/, (command, send, memory) => {
    if (!DERIVE.test(command)) return undefined;
    if (memory[command]) return "9000";
    memory[command] = true;
    return undefined;
  }),
];
