// The terminal's end of a secured APDU channel under a Ks_local.
import { exchangeChained, fetchChained } from "../apdu/chaining.js";
import { classOnChannel } from "../apdu/command.js";
import { exchange } from "../apdu/exchange.js";
import { MF_ID, closeChannel, openChannel, selectApplication, selectFile } from "../apdu/file-commands.js";
import { encodeKeyId } from "../apdu/local-key.js";
import { AID_PREFIX } from "../apdu/services.js";
import * as wire from "../apdu/secure-channel.js";
import { SW, describeStatus, isOk } from "../apdu/status.js";
import { MAX_CONTAINER_BYTES, type TransferSession, transact } from "../apdu/transact-data.js";
import { concat, copy, equal } from "../core/bytes.js";
import type { CardLink } from "../apdu/card-link.js";
import { RefusedError, codeOf } from "../core/errors.js";
import { type Random, systemRandom } from "../core/random.js";
import { Mutex } from "../scheduling/mutex.js";
import { type LocalKeyId, PLATFORM } from "../crypto/local-key.js";
import {
  type ConnectionKeys,
  MESSAGE_NONCE_BYTES,
  connectionKeys,
  masterSecret,
  masterTerminationMac,
  openMessage,
  sealMessage,
} from "../crypto/secure-channel.js";

export interface SecureChannelKey extends LocalKeyId {
  readonly ksLocal: Uint8Array;
  /** The 10 bytes of EF_ICCID. */
  readonly iccid: Uint8Array;
  /** For a key of two applications: the application to select if the key's own is no endpoint. By default the USIM. */
  readonly aid?: Uint8Array;
  /** For such a key: go on from that application to the MF. */
  readonly startsAtMf?: boolean;
}

/** Where the channel runs. */
interface Route {
  readonly logicalChannel: number;
  readonly containerSize: number;
}

interface Master {
  readonly id: Uint8Array;
  readonly secret: Uint8Array;
}

interface Connection {
  readonly id: Uint8Array;
  readonly keys: ConnectionKeys;
  readonly session: TransferSession;
  counter: number;
}

const UNVERIFIED = "The secure channel is known to work only with simstrap's own cards.";
const MASTER_SA = "a Master SA";

function refusal(step: string, sw: number): RefusedError {
  const answer = `the card refused ${step} (${describeStatus(sw)})`;
  const hint = "Establish a new key with `simstrap local-key establish`.";
  if (sw === SW.associationExpired) {
    return new RefusedError("local-key-used-up", `${answer}: this Ks_local has reached its Counter Limit`, {
      hint,
    });
  }
  if (step === MASTER_SA && (sw === SW.executionError || sw === SW.dataNotFound))
    return new RefusedError("local-key-missing", `${answer}: it does not hold this Ks_local`, { hint });
  return new RefusedError("secure-channel-refused", answer, {
    hint:
      sw === SW.noMemory
        ? "Reset the card to end its open channels. If its record of spent keys is full, bootstrap and establish a new key."
        : UNVERIFIED,
  });
}

function forged(what: string): RefusedError {
  return new RefusedError("secure-channel-forged", `${what} does not verify under this Ks_local`, {
    hint: "The card holds another key, or something between the terminal and the card changed the message.",
  });
}

/** Runs `step`, and when the card says that its counter is spent, runs it once more after `renew`. */
async function renewing<T>(step: () => Promise<T>, renew: () => Promise<void>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    if (codeOf(error) !== "local-key-used-up") throw error;
    await renew();
    return step();
  }
}

/** An APDU for the basic channel, moved to `channel`. */
function movedTo(channel: number, apdu: Uint8Array): Uint8Array {
  const stays = channel === 0 || (apdu[0] !== 0x00 && apdu[0] !== 0x80);
  return stays ? apdu : concat([classOnChannel(apdu[0], channel)], copy(apdu, 1));
}

/** 11.1.20.2: the endpoint for this key, or else any that is usable, since a key may name an application of its own. */
async function findEndpoint(link: CardLink, { uiccAppId }: LocalKeyId): Promise<wire.Endpoint> {
  const { data, sw } = await fetchChained(link, wire.manageSecureChannel(wire.PROCEDURE.endpoints));
  if (!isOk(sw)) throw refusal("to list its endpoints", sw);
  const isPlatform = equal(uiccAppId, PLATFORM);
  const usable = wire
    .decodeSecureChannelData(data)
    .all("endpoint")
    .map(wire.decodeEndpoint)
    .filter((each) => each.isUsable && each.isPlatform === isPlatform);
  const endpoint = usable.find(({ id }) => equal(id, uiccAppId)) ?? usable.at(0);
  if (endpoint) return endpoint;
  const level = isPlatform ? "platform" : "application";
  throw new RefusedError(
    "secure-channel-refused",
    `the card has no ${level} endpoint for secured APDUs under a key from GBA`,
    { hint: UNVERIFIED },
  );
}

class SecureChannel implements CardLink {
  /** Whole APDUs pass through the channel, whatever protocol lies under it. */
  readonly atr = undefined;
  #route: Route | undefined;
  #master: Master | undefined;
  #connection: Connection | undefined;
  /** The blocks of two messages must not mix. */
  readonly #mutex = new Mutex();

  constructor(
    private readonly link: CardLink,
    private readonly key: SecureChannelKey,
    private readonly random: Random,
  ) {}

  transmit(command: Uint8Array): Promise<Uint8Array> {
    return this.#mutex.run(() =>
      renewing(
        () => this.#transact(command),
        () => this.#endConnection(),
      ),
    );
  }

  reset(): Promise<void> {
    return this.#mutex.run(() => {
      this.#route = this.#master = this.#connection = undefined;
      return this.link.reset();
    });
  }

  close(): Promise<void> {
    return this.#mutex.run(async () => {
      await this.#endMaster();
      await this.#leaveRoute();
    });
  }

  async connect(): Promise<Connection> {
    return (this.#connection ??= await renewing(
      () => this.#newConnection(),
      () => this.#endMaster(),
    ));
  }

  /** The card, as seen from the logical channel that is secured. */
  get #card(): Pick<CardLink, "atr" | "transmit"> {
    const channel = this.#route?.logicalChannel ?? 0;
    return { atr: this.link.atr, transmit: (apdu) => this.link.transmit(movedTo(channel, apdu)) };
  }

  /** 8.9: the platform's channel is logical channel 0. An application's is another, on which it is selected. */
  async #newRoute(): Promise<Route> {
    const { uiccAppId, aid = AID_PREFIX.usim, startsAtMf } = this.key;
    const endpoint = await findEndpoint(this.link, this.key);
    const containerSize = Math.min(endpoint.maxContainerSize, MAX_CONTAINER_BYTES);
    if (endpoint.isPlatform) return (this.#route = { logicalChannel: 0, containerSize });
    const { data, sw } = await exchange(this.link, openChannel());
    if (!isOk(sw) || data.length !== 1)
      throw refusal("the logical channel that a key of two applications needs", sw);
    const route = (this.#route = { logicalChannel: data[0], containerSize });
    const application = selectApplication(equal(endpoint.id, uiccAppId) ? uiccAppId : aid);
    for (const command of startsAtMf ? [application, selectFile(MF_ID, false)] : [application]) {
      const selected = await exchange(this.#card, command);
      if (isOk(selected.sw)) continue;
      await this.#leaveRoute();
      throw refusal("to select the channel's application", selected.sw);
    }
    return route;
  }

  async #leaveRoute(): Promise<void> {
    const channel = this.#route?.logicalChannel;
    this.#route = undefined;
    if (channel) await exchange(this.link, closeChannel(channel));
  }

  async #manage(step: string, procedure: number, data: Uint8Array): Promise<Uint8Array> {
    const response = await exchangeChained(this.#card, wire.manageSecureChannel(procedure, data));
    if (!isOk(response.sw)) throw refusal(step, response.sw);
    return response.data;
  }

  async #newMaster(): Promise<Master> {
    const { terminalId, terminalAppId, iccid, uiccAppId, ksLocal } = this.key;
    const fields = { keyAgreement: [wire.KEY_FROM_GBA], terminalId, terminalAppId, iccid, uiccAppId };
    // The Key Identifier is our addition: keys that differ only in RANDx could not be told apart without it.
    const request = wire.encodeSecureChannelData(fields, encodeKeyId(this.key));
    const response = await this.#manage(MASTER_SA, wire.PROCEDURE.masterSa, request);
    const id = wire.decodeSecureChannelData(response).field("masterId");
    return { id, secret: masterSecret(ksLocal, id) };
  }

  async #newConnection(): Promise<Connection> {
    const { containerSize } = this.#route ?? (await this.#newRoute());
    const { id: masterId, secret } = (this.#master ??= await this.#newMaster());
    const [algorithms, terminalNonce] = [wire.AES_ALGORITHMS, this.random(wire.SA_ID_BYTES)];
    const request = wire.encodeSecureChannelData({ algorithms, masterId, terminalNonce });
    const response = await this.#manage("a Connection SA", wire.PROCEDURE.connectionSa, request);
    const { field } = wire.decodeSecureChannelData(response);
    if (!wire.choosesAes(field("algorithms")))
      throw new RefusedError("secure-channel-refused", "the card chose algorithms that were not offered", {
        hint: UNVERIFIED,
      });
    const [connectionId, uiccNonce] = [field("connectionId"), field("uiccNonce")];
    const keys = connectionKeys(secret, {
      masterId,
      terminalNonce,
      offered: algorithms,
      connectionId,
      uiccNonce,
      chosen: field("algorithms"),
    });
    if (!equal(keys.cardMac, field("cardMac"))) throw forged("the card's MAC for the Connection SA");
    const start = wire.encodeSecureChannelData({
      algorithms,
      connectionId,
      terminalMac: keys.terminalMac,
      containerSize: [containerSize],
    });
    const started = await this.#manage("to start the channel", wire.PROCEDURE.start, start);
    const session = { number: wire.decodeSessionNumber(started), containerSize };
    return { id: connectionId, keys, session, counter: 0 };
  }

  async #transact(command: Uint8Array): Promise<Uint8Array> {
    const connection = await this.connect();
    const counter = ++connection.counter;
    const payload = wire.encodeSecuredApdu("command", movedTo(this.#route?.logicalChannel ?? 0, command));
    const sealed = sealMessage(connection.keys, this.random(MESSAGE_NONCE_BYTES), { counter, payload });
    const { data, sw } = await transact(this.#card, connection.session, wire.encodeEncryptedData(sealed));
    if (!isOk(sw)) throw refusal("the secured APDU", sw);
    const message = openMessage(connection.keys, wire.decodeEncryptedData(data));
    if (message?.counter !== counter) throw forged("the card's secured response");
    return wire.decodeSecuredApdu("response", message.payload);
  }

  /** A card that refuses has already forgotten the SA. */
  async #terminate(fields: wire.SecureChannelFields): Promise<void> {
    await exchangeChained(
      this.#card,
      wire.manageSecureChannel(wire.PROCEDURE.terminate, wire.encodeSecureChannelData(fields)),
    );
  }

  async #endConnection(): Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    if (connection)
      await this.#terminate({ connectionEnd: concat(connection.id, connection.keys.terminationMac) });
  }

  async #endMaster(): Promise<void> {
    const master = this.#master;
    this.#master = this.#connection = undefined;
    if (master)
      await this.#terminate({ masterEnd: concat(master.id, masterTerminationMac(master.secret, master.id)) });
  }
}

/**
 * A link whose APDUs reach the card encrypted and authenticated. It spends one Master SA of the key, and sets up
 * new SAs as their counters run out. It fails with `local-key-used-up` or `local-key-missing` when a new key is
 * needed. Closing it ends the SAs, and leaves `link` open. Until then, under a platform's key, the card refuses
 * plain commands on `link`.
 */
export async function openSecureChannel(
  link: CardLink,
  key: SecureChannelKey,
  random: Random = systemRandom,
): Promise<CardLink> {
  const channel = new SecureChannel(link, key, random);
  try {
    await channel.connect();
  } catch (error) {
    if (error instanceof RefusedError) await channel.close();
    throw error;
  }
  return channel;
}
