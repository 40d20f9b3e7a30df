// The demo's chapters on Ks_local: establishing it, using it, and losing it to newer keys.
import { exchange } from "../../../apdu/exchange.js";
import { readBinary, selectPath } from "../../../apdu/file-commands.js";
import { EF_ICCID } from "../../../apdu/catalogue/card-identity.js";
import { swHex } from "../../../apdu/status.js";
import { isoTime } from "../../../core/clock.js";
import { secureChannel } from "../../../me/local-keys/channel.js";
import type { LocalKeyChoice } from "../../../me/local-keys/identifiers.js";
import { Terminal } from "../../../me/local-keys/terminal.js";
import { MAX_SLOTS } from "../../../uicc/options.js";
import { readKeyPair } from "../../../io/pem.js";
import { type Chapter, type Stage, apduCount, statusesOf } from "./story.js";

async function terminalOn({ lab, me }: Stage, choice: LocalKeyChoice = {}): Promise<Terminal> {
  const { keyCenter, terminalCert: cert, terminalKey: key } = lab.endpoints;
  return new Terminal(me, { ...choice, keyCenter, certificate: await readKeyPair({ cert, key }) });
}

const establishAndUse: Chapter = async (stage) => {
  const terminal = await terminalOn(stage);
  const { expires } = await terminal.establish();
  const established = `Key Center ${statusesOf(stage.events)}; both MACs verified; ${apduCount(stage.events)}; until ${isoTime(expires.getTime())}`;

  const channel = await secureChannel(terminal);
  await exchange(channel, selectPath([EF_ICCID.id], false));
  const { data, sw } = await exchange(channel, readBinary(0, 10));
  await channel.close();
  return {
    title: "As a terminal, it establishes Ks_local with the card, and opens a secure channel",
    facts: [
      ["Ks_local", established],
      ["channel", `READ BINARY under AES-128 and CMAC: ICCID ${EF_ICCID.decode(data)}, ${swHex(sw)}`],
    ],
  };
};

const evict: Chapter = async (stage) => {
  const platform = await terminalOn(stage);
  let others = 0;
  while (others < MAX_SLOTS && (await platform.check())?.onCard) {
    const name = `app${++others}`;
    await (await terminalOn(stage, { terminalApp: name, uiccApp: name })).establish();
  }
  const { reused } = await platform.establish();
  return {
    title: `Keys for ${others} applications fill the card`,
    facts: [
      [
        "eviction",
        `the platform's key, least recently used, ${reused ? "was kept" : "was evicted, so a new one is established"}`,
      ],
    ],
  };
};

export const chapters: readonly Chapter[] = [establishAndUse, evict];
