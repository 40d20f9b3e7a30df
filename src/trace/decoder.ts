import { atrProtocols } from "../apdu/atr.js";
import { hex } from "../core/bytes.js";
import type { Field, TraceEvent } from "../core/trace.js";
import { ApduDecoder, type DecodedPart } from "./apdu/decoder.js";
import { diameterSecrets } from "./diameter.js";
import type { Entry, ShownBytes } from "./entry.js";
import { describeHttp } from "./http/describe.js";
import { maskHttp } from "./http/mask.js";
import { Secrets } from "./secrets.js";

type EventOf<Type> = Extract<TraceEvent, { type: Type }>;

/** Decodes and masks the events of one trace, in their order. */
export class TraceDecoder {
  readonly #card = new ApduDecoder();
  readonly #secrets: Secrets;

  constructor(showSecrets = false) {
    this.#secrets = new Secrets(showSecrets);
  }

  decode(event: TraceEvent, time?: number): Entry {
    return { time, ...this.#decode(event) };
  }

  #decode(event: TraceEvent): Entry {
    const bare = { summary: "", fields: [], wire: [] };
    switch (event.type) {
      case "atr":
        this.#card.reset();
        return {
          event,
          steps: [
            {
              ...bare,
              from: "UICC",
              to: "ME",
              reply: true,
              title: "ATR",
              summary:
                event.atr.length === 0
                  ? "after a reset, not recorded"
                  : atrProtocols(event.atr)
                      .map((t) => `T=${t}`)
                      .join(", "),
              wire: [hex(event.atr)],
            },
          ],
        };
      case "apdu":
        return this.#apdu(event);
      case "http-request":
      case "http-response": {
        const masked = maskHttp(event, this.#secrets);
        return { event: masked, steps: [describeHttp(masked)] };
      }
      case "message": {
        const fields = this.#fields(event.fields);
        const { from, to, name } = event;
        const reply = /[ -]answer$/i.test(name);
        const diameter =
          event.diameter && this.#secrets.bytes(event.diameter, diameterSecrets(event.diameter));
        return {
          event: { ...event, fields, diameter },
          steps: [{ ...bare, from, to, reply, title: name, fields }],
        };
      }
      case "note": {
        const text = this.#secrets.text(event.text);
        const failed = event.level === "warn";
        return { event: { ...event, text }, steps: [{ ...bare, from: event.party, title: text, failed }] };
      }
      case "outcome":
        return this.#outcome(event);
    }
  }

  #fields(fields: readonly Field[]): Field[] {
    // A PIN is not added to the known secrets, since its few digits would match other text by chance.
    for (const { name, value, secret } of fields) {
      if (secret && !/PIN|PUK|ADM/.test(name)) this.#secrets.remember(value);
    }
    return this.#secrets.fields(fields);
  }

  #part({ secret, ...part }: DecodedPart, bytes: Uint8Array): [Omit<DecodedPart, "secret">, ShownBytes] {
    const fields = this.#fields(part.fields);
    return [
      { ...part, summary: this.#secrets.text(part.summary), fields },
      this.#secrets.bytes(bytes, secret),
    ];
  }

  #apdu(event: EventOf<"apdu">): Entry {
    const decoded = this.#card.decode(event.command, event.response);
    const [asked, command] = this.#part(decoded.command, event.command);
    const [answered, response] = this.#part(decoded.response, event.response);
    const sent = [command.hex.slice(0, 8), command.hex.slice(8, 10), command.hex.slice(10)];
    const received = [response.hex.slice(0, -4), response.hex.slice(-4)];
    return {
      event: { type: "apdu", command, response },
      fileAccess: decoded.fileAccess,
      steps: [
        { ...asked, from: "ME", to: "UICC", wire: [sent.join(" ").trim()] },
        { ...answered, from: "UICC", to: "ME", reply: true, wire: [received.join(" ").trim()] },
      ],
    };
  }

  #outcome(event: EventOf<"outcome">): Entry {
    const [subject, reason] = [event.subject, event.reason].map((text) => text && this.#secrets.text(text));
    const step = {
      from: event.party,
      title: `${event.operation}: ${event.result}`,
      summary: [subject, reason].filter(Boolean).join(": "),
      failed: reason !== undefined && event.result !== "ok",
      fields: [],
      wire: [],
    };
    return { event: { ...event, subject, reason }, steps: [step] };
  }
}
