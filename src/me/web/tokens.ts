// The GBA API module of TS 33.222 D.2.1, steps 7 to 12.
import { base64, fromHex } from "../../core/bytes.js";
import type { Clock } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import { UA, makeNafId } from "../../gba/naf-id.js";
import { ksJsNaf } from "../../crypto/web-gba.js";
import { channelBindings, serverEndPoint } from "../../wire/tls/channel-bindings.js";
import { cipherSuiteOf } from "../../wire/tls/session.js";
import type { GbaFunction, ObtainedKey } from "../gba-function.js";
import type { MobileEquipment } from "../mobile-equipment.js";
import type { Tunnel } from "./tunnel.js";

/** D.3.1 names it `key` and D.2.1 `token`. Both hold Ks_js_NAF, and neither Ks_(ext)_NAF. */
export interface TokenInfo {
  readonly token: string;
  readonly key: string;
  readonly btid: string;
  readonly bootstrapTime: number | undefined;
  readonly expiryTime: number;
  readonly fqdn: string;
  readonly uaSecProtId: string;
}

/** Threat 5 of C.2: a page must not be able to wear out the card or flood the BSF. */
class Allowance {
  #times: number[] = [];

  constructor(
    private readonly most: number,
    private readonly minutes: number,
    private readonly clock: Clock,
  ) {}

  check(): void {
    this.#times = this.#times.filter((time) => time > this.clock() - this.minutes * 60_000);
    if (this.#times.length < this.most) return;
    throw new RefusedError(
      "too-many-bootstraps",
      `the page has caused its ${this.most} bootstraps in ${this.minutes} min`,
    );
  }

  spend(): void {
    this.#times.push(this.clock());
  }
}

export class TokenSource {
  readonly #forced: Allowance;
  /** A BSF that fails, or whose keys expire at once, makes every request for a token a bootstrap. */
  readonly #needed: Allowance;

  constructor(
    private readonly me: MobileEquipment,
    private readonly tunnel: Tunnel,
  ) {
    this.#forced = new Allowance(3, 10, me.context.clock);
    this.#needed = new Allowance(5, 1, me.context.clock);
  }

  token(forceBootstrap: boolean): Promise<TokenInfo> {
    return this.me.withGba(async (gba) => {
      if (forceBootstrap) {
        this.#forced.check();
        this.#forced.spend();
        await gba.bootstrap();
      }
      const first = await this.#derive(gba);
      // The server may close the idle connection during a bootstrap.
      return first.bootstrapped ? (await this.#derive(gba)).info : first.info;
    });
  }

  async #derive(gba: GbaFunction): Promise<{ info: TokenInfo; bootstrapped: boolean }> {
    const socket = await this.tunnel.connection();
    const uaProtocol = UA.webGba(cipherSuiteOf(socket));
    const bindings = channelBindings(socket, serverEndPoint(socket.getPeerCertificate().raw));
    const fqdn = this.tunnel.site.hostname;
    const { btid, key, expires, bootstrapped } = await this.#nafKey(gba, makeNafId(fqdn, uaProtocol));
    const token = base64(ksJsNaf(fromHex(key), bindings));
    const bootstrapTime = (await gba.keys.read()).bootstraps.find(
      (each) => each.btid === btid,
    )?.bootstrappedAt;
    const info = {
      token,
      key: token,
      btid,
      bootstrapTime,
      expiryTime: expires,
      fqdn,
      uaSecProtId: base64(uaProtocol),
    };
    return { info, bootstrapped };
  }

  async #nafKey(gba: GbaFunction, nafId: Uint8Array): Promise<ObtainedKey> {
    this.#needed.check();
    let obtained: ObtainedKey | undefined;
    try {
      return (obtained = await gba.nafKey(nafId));
    } finally {
      if (obtained?.bootstrapped ?? true) this.#needed.spend();
    }
  }
}
