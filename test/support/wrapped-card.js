import { Uicc } from "simstrap";
import { terminalFor } from "#test/support/card.js";
import { subscriber } from "#test/support/lab.js";
import { bytes, hex } from "#test/support/vectors.js";

/** A software card whose answers `alter(command, card)` may replace, in hex. `sent` lists the commands. */
export function wrappedCard(options = {}, alter = () => undefined, who = subscriber()) {
  const card = terminalFor(new Uicc(who, options));
  const sent = [];
  const transmit = async (raw) => {
    const command = hex(raw);
    sent.push(command);
    return bytes(alter(command, card) ?? card.raw(command));
  };
  return { ...card.link, transmit, sent, inside: card };
}

export const presentedPins = ({ sent }) => sent.filter((command) => /^0020.{6}./.test(command));
