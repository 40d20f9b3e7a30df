// AUTHENTICATE commands for the test subscriber's card, each with a new RAND and a higher SQN.
import { encodeAuthenticate } from "#dist/apdu/authenticate.js";
import { encodeCommand } from "#dist/apdu/command.js";
import { selectApplication } from "#dist/apdu/file-commands.js";
import { AID_PREFIX } from "#dist/apdu/services.js";
import { systemRandom } from "#dist/core/random.js";
import { makeVector } from "#dist/crypto/aka.js";
import { algorithmFor } from "#dist/crypto/credentials.js";
import { maskAutn } from "#dist/crypto/gba.js";
import { subscriber } from "#test/support/lab.js";
import { perSecond } from "./rounds.js";

export const SELECT_USIM = encodeCommand(selectApplication(AID_PREFIX.usim, false));

/** Returns a function that makes the next `count` commands. `type` is "aka" or "gba-bootstrap". */
export function challenger(type = "aka", protocol = "t1") {
  const { credentials, amf, macHash } = subscriber();
  const algorithm = algorithmFor(credentials);
  let sqn = 0;
  const next = () => {
    const { rand, autn, ik } = makeVector(algorithm, systemRandom(16), (sqn += 32), amf);
    const command = encodeAuthenticate({
      type,
      rand,
      autn: type === "aka" ? autn : maskAutn(autn, ik, macHash),
    });
    return encodeCommand(protocol === "t0" ? { ...command, le: undefined } : command);
  };
  return (count) => Array.from({ length: count }, next);
}

/** A refusal or a resynchronisation is less work, and must not be counted. */
export function checkAccepted(response) {
  if (response[0] !== 0xdb || response[response.length - 2] !== 0x90)
    throw new Error(`the card answered ${Buffer.from(response).toString("hex")}`);
}

export function rateOverLink(link, commands) {
  return perSecond(commands.length, async () => {
    for (const command of commands) checkAccepted(await link.transmit(command));
  });
}
