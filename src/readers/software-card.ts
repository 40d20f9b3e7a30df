// A CardLink to a card in this process, and the view inside it that no APDU gives.
import { EF_IMPI } from "../apdu/catalogue/isim/identity.js";
import { EF_IMSI } from "../apdu/catalogue/usim/identity.js";
import type { Application } from "../apdu/services.js";
import { fromHex } from "../core/bytes.js";
import type { BugReporter, CardLink } from "../apdu/card-link.js";
import { rejectionHint } from "../diagnose/rejection.js";
import type { DiagnosingLink, Evidence } from "../me/ub/rejection.js";
import { SUBSCRIBER_DEFAULTS, type Subscriber } from "../gba/subscriber.js";
import { impiOf } from "../uicc/state.js";
import { readValue } from "../uicc/files/known-files.js";
import { findNafKey } from "../uicc/gba.js";
import type { Uicc } from "../uicc/uicc.js";

/** A class, because a load test holds one for each of its cards. */
export class SoftwareCardLink implements DiagnosingLink, BugReporter {
  constructor(public uicc: Uicc) {}

  get atr(): Uint8Array {
    return this.uicc.atr;
  }

  transmit(command: Uint8Array): Promise<Uint8Array> {
    return Promise.resolve(this.uicc.process(command));
  }

  takeBug(): string | undefined {
    return this.uicc.takeBug();
  }

  reset(): Promise<void> {
    this.uicc.reset();
    return Promise.resolve();
  }

  diagnoseRejection(evidence: Evidence): string | undefined {
    const inside = insideOf(this);
    return inside && rejectionHint(evidence, inside.subscriber);
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}

/**
 * A link to a card that lives only in memory.
 *
 * @example
 * const card = linkTo(new Uicc(subscriber));
 */
export function linkTo(uicc: Uicc): CardLink {
  return new SoftwareCardLink(uicc);
}

export interface CardInside {
  /** With the card's credentials, the ISIM's IMPI, and the highest SQN that the card has accepted. */
  readonly subscriber: Subscriber;
  /** The highest SEQ accepted with each IND. */
  readonly sqnSlots: readonly number[];
  /** The key of an earlier NAF derivation, for the client that stands for one inside the UICC. */
  nafKey(application: Application, nafId: Uint8Array): { btid: string; ksIntNaf: Uint8Array } | undefined;
}

/** Undefined for any link but one from `linkTo` or `openCardFile`. It is never part of the public API. */
export function insideOf(link: CardLink): CardInside | undefined {
  if (!(link instanceof SoftwareCardLink)) return undefined;
  return {
    get subscriber() {
      const { state } = link.uicc;
      const { profile, sqn } = state;
      const { mncLength, iccid, credentials, gba, macHash, keySchedule } = profile;
      const { amf } = SUBSCRIBER_DEFAULTS;
      return {
        // The files may have been written since the card was made.
        imsi: readValue(state, "usim", EF_IMSI) ?? profile.imsi,
        mncLength,
        iccid,
        impi: readValue(state, "isim", EF_IMPI) ?? impiOf(profile),
        credentials,
        amf,
        sqn: sqn.highest,
        gba,
        macHash,
        keySchedule,
      };
    },
    get sqnSlots() {
      return link.uicc.state.sqn.slots;
    },
    nafKey(application, nafId) {
      const key = findNafKey(link.uicc.state, application, nafId);
      return key && { btid: key.btid, ksIntNaf: fromHex(key.ksIntNaf) };
    },
  };
}
