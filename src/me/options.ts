// What a caller may tell the ME.
import type { Application } from "../apdu/services.js";
import type { Clock } from "../core/clock.js";
import type { Random } from "../core/random.js";
import type { Trace } from "../core/trace.js";
import type { PinOptions } from "./card/pin.js";
import type { NetworkOptions } from "./http/dial.js";
import type { HttpSender } from "./http/messages.js";
import type { TlsAccess } from "./ua/access.js";
import type { UaRequest } from "./ua/digest-client.js";
import type { ModeChoice } from "./ub/card-subscription.js";
import type { UbOptions } from "./ub/procedure.js";

export interface MeOptions extends UbOptions, NetworkOptions, PinOptions {
  /** By default the ISIM, unless its IMPI is blank or only the USIM offers GBA_U. */
  readonly app?: Application;
  /** Chooses the application by its label in EF_DIR or by its IMPI, on a card that has several (TS 33.220 4.4.8). */
  readonly appName?: string;
  /** `auto`, the default, tries GBA_U where the card offers it, and then GBA_ME. */
  readonly mode?: ModeChoice;
  /** The folder in which keys outlast the process. Without it they are kept in memory. */
  readonly home?: string;
  /** Told of what works, but not as the specifications say. */
  readonly onWarning?: (text: string) => void;
  /** @internal */
  readonly trace?: Trace;
  /** @internal */
  readonly clock?: Clock;
  /** @internal */
  readonly random?: Random;
  /** @internal Many handsets can share one client. */
  readonly http?: HttpSender;
}

export type FetchOptions = Pick<RequestInit, "method" | "headers" | "body"> &
  Pick<UaRequest, "naf" | "uaProtocol" | "qop" | "maxAuthIntBytes"> &
  TlsAccess & {
    readonly redirect?: "follow" | "manual";
  };
