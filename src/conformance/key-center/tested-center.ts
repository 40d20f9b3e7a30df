// The NAF Key Center under test, and the terminal with its card that talks to it.
import type { Socket } from "node:net";
import type { CardLink } from "../../apdu/card-link.js";
import { RefusedError, UnreachableError, codeOf, messageOf } from "../../core/errors.js";
import { iccidBytes } from "../../gba/identities.js";
import { LIMITS } from "../../core/limits.js";
import type { HeaderLines, Trace } from "../../core/trace.js";
import { LOCAL_KEY_FIELD_BYTES, type LocalKeyId } from "../../crypto/local-key.js";
import { MobileEquipment } from "../../me/mobile-equipment.js";
import type { MeOptions } from "../../me/options.js";
import { HttpClient } from "../../me/http/client.js";
import type { Dial } from "../../me/http/dial.js";
import { type HttpResponse, statusText } from "../../me/http/messages.js";
import { type LocalKeyCard, needsGbaU } from "../../me/local-keys/card.js";
import { keyUsersOf } from "../../me/local-keys/identifiers.js";
import {
  type KeyCenterAddress,
  chosenKeyCenter,
  keyCentersOnCard,
} from "../../me/local-keys/key-center-address.js";
import { type LocalKeyOptions, Terminal } from "../../me/local-keys/terminal.js";
import * as wire from "../../wire/xml/key-center.js";
import { broken } from "../case.js";
import { dialWith } from "./credentials.js";

export interface KeyCenterTarget {
  readonly link: CardLink;
  readonly me: MeOptions;
  /** If both a certificate and a PSK are given, only the PSK cases use the PSK. */
  readonly terminal: LocalKeyOptions;
  /** A Terminal_ID that the Key Center has blocked. */
  readonly forbiddenTerminalId?: Uint8Array;
}

export type KeyRequest = Required<wire.KeyRequest> & LocalKeyId;

/** How a request differs from a valid one. */
export interface Changes {
  readonly method?: string;
  readonly url?: URL;
  readonly headers?: HeaderLines;
  readonly body?: Uint8Array;
  readonly dial?: Dial;
  /** Runs after the answer has been read, while the terminal still holds the connection. */
  readonly afterwards?: (socket: Socket) => Promise<void>;
}

export interface KeyCenterResponse extends Pick<HttpResponse, "status" | "reason" | "headers"> {
  readonly body: Uint8Array;
}

export class TestedCenter {
  readonly timeoutMs: number;
  readonly dial: Dial;

  constructor(
    readonly target: KeyCenterTarget,
    readonly handset: MobileEquipment,
    readonly card: LocalKeyCard,
    readonly address: KeyCenterAddress,
    readonly btid: string,
  ) {
    const { certificate, psk } = target.terminal;
    this.timeoutMs = target.me.timeoutMs ?? LIMITS.timeoutMs;
    this.dial = dialWith(handset.options, certificate ? { certificate } : { psk });
  }

  /** A valid request, with a new RANDx. */
  request(changes: Partial<KeyRequest> = {}): KeyRequest {
    return {
      btid: this.btid,
      nafId: this.address.nafId,
      iccid: iccidBytes(this.card.application.iccid),
      randx: this.handset.context.random(LOCAL_KEY_FIELD_BYTES.randx),
      ...keyUsersOf(this.target.terminal),
      ...changes,
    };
  }

  /** The Key Center was reachable at the start, so a dropped connection fails the case instead of ending the run. */
  send(request?: KeyRequest, changes?: Changes): Promise<KeyCenterResponse> {
    return this.exchange(request, changes).catch((error: unknown) => {
      if (codeOf(error) === "connection-closed") broken("an HTTP response", messageOf(error));
      throw error;
    });
  }

  /** Sends a request on a connection of its own. */
  async exchange(request = this.request(), changes: Changes = {}): Promise<KeyCenterResponse> {
    const {
      method = "POST",
      url = this.address.url,
      body = wire.encodeKeyRequest(request),
      dial = this.dial,
    } = changes;
    const headers = (): HeaderLines => [
      ["User-Agent", this.target.me.userAgent ?? "simstrap"],
      ["Content-Type", wire.KEY_REQUEST_TYPE],
      ...(changes.headers ?? []),
    ];
    let socket: Socket | undefined;
    const http = new HttpClient(this.handset.options, async (...where) => (socket = await dial(...where)));
    try {
      const response = await http.send({
        method,
        url,
        headers,
        body,
        peer: "Key Center",
        step: "the key request",
      });
      const { status, reason } = response;
      const content = await response.read(LIMITS.protocolBodyBytes);
      if (socket) await changes.afterwards?.(socket);
      return { status, reason, headers: response.headers, body: content };
    } finally {
      http.close();
    }
  }
}

/** Bootstraps, has the card derive the Key Center's Ks_int_NAF, and makes sure that the Key Center is there. */
export async function openTestedCenter(target: KeyCenterTarget, trace: Trace): Promise<TestedCenter> {
  const handset = new MobileEquipment(target.link, { ...target.me, trace });
  try {
    const center = await new Terminal(handset, target.terminal).withCard(async (card, gba) => {
      const address =
        chosenKeyCenter(target.terminal) ?? keyCentersOnCard(await card.keyCenterNames(), target.terminal)[0];
      const { btid, mode, notOnCard } = await gba.nafKey(address.nafId, { onCard: true });
      if (mode !== "GBA_U")
        throw needsGbaU(`the bootstrap was ${mode}`, "Set the subscriber to GBA_U in the HSS.");
      if (notOnCard !== undefined)
        throw new RefusedError(
          "btid-not-on-card",
          `the suite needs a card that holds the B-TID, but ${notOnCard}`,
        );
      return new TestedCenter(target, handset, card, address, btid);
    });
    const answer = await center.exchange();
    if (answer.status !== 503 && answer.status !== 504) return center;
    throw new UnreachableError("key-center-unavailable", `the Key Center answered ${statusText(answer)}`, {
      hint: "Try again when it, and its BSF, are in service.",
    });
  } finally {
    // No case talks to the BSF.
    handset.close();
  }
}
