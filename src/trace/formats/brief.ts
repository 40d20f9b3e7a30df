// A trace in about one line for each message: what -v prints.
import { printable } from "../../core/text.js";
import type { Entry, Step } from "../entry.js";
import { type Paint, painter } from "./colour.js";
import { INDENT, WIDTH, route } from "./text.js";

/** The fields by which one follows a bootstrap. Each is shown when its value changes. */
const FOLLOWED = /^(?:identity|IMPI|RAND|AUTN|AUTS|B-TID|lifetime|NAF|Ua protocol)$/;
/** The fields that tell how a step ended. */
const RESULTS = /^(?:version|suite)$|result|error|reason/i;
const NARROWEST = 40;

/** Breaks only at spaces, so that a long value can be copied whole. */
function wrapped(text: string, width: number): string[] {
  const lines = [""];
  for (const word of text.match(/ *\S+/g) ?? []) {
    const last = lines.length - 1;
    if (lines[last] === "" || lines[last].length + word.length <= width) lines[last] += word;
    else lines.push(word.trimStart());
  }
  return lines;
}

export class BriefText {
  readonly #paint: Paint;
  readonly #width: number;
  readonly #shown = new Map<string, string>();
  /** Under T=0, a command whose data is still to be fetched. It gets one line together with that data. */
  #waiting: Entry | undefined;

  constructor(colour = false, columns = WIDTH) {
    this.#paint = painter(colour);
    this.#width = Math.max(columns, NARROWEST) - INDENT.length;
  }

  entry(entry: Entry): string {
    const [first, response] = entry.steps;
    if (entry.event.type !== "apdu") return this.end() + this.#message(entry);
    const fetched = this.#waiting && first.transport ? this.#waiting : undefined;
    const earlier = fetched ? "" : this.end();
    const whole = fetched ? { ...fetched, steps: [fetched.steps[0], response] } : entry;
    this.#waiting = response.transport ? whole : undefined;
    return earlier + (this.#waiting ? "" : this.#apdu(whole));
  }

  /** The line that is still held back, if there is one. */
  end(): string {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    return waiting ? this.#apdu(waiting) : "";
  }

  #words({ summary, fields }: Step, withFields = true): string {
    const news = fields.filter(({ name, value, secret }) => {
      if (secret || !withFields) return false;
      if (!FOLLOWED.test(name)) return RESULTS.test(name);
      return this.#shown.get(name) !== value && this.#shown.set(name, value);
    });
    const lead = news.length > 0 && summary.startsWith(news[0].name) ? "" : summary;
    return [lead, ...news.map(({ name, value }) => `${name} ${value}`)].filter(Boolean).join(", ");
  }

  #apdu({ steps: [command, response], fileAccess }: Entry): string {
    const [asked, answered] = [command, response].map((step) => this.#words(step, !fileAccess));
    const rest = [asked, `← ${response.title} ${answered}`].filter(Boolean).join("  ");
    const style = response.failed ? "red" : fileAccess ? "dim" : "bold";
    return this.#lines("ME ↔ UICC", command.title, rest, style);
  }

  #message({ event, steps: [step] }: Entry): string {
    const title = event.type === "http-request" ? `${event.method} ${event.url}` : step.title;
    return this.#lines(route(step), title, this.#words(step), step.failed ? "red" : "bold");
  }

  #lines(parties: string, title: string, rest: string, style: "red" | "dim" | "bold"): string {
    const lead = `${parties.padEnd(INDENT.length - 2)}  `;
    const name = printable(title);
    const [first, ...others] = wrapped(
      `${name}  ${printable(rest)}`,
      this.#width - (lead.length - INDENT.length),
    );
    const head = this.#paint(style, first.slice(0, name.length)) + first.slice(name.length);
    return `${[this.#paint("cyan", lead) + head, ...others.map((line) => INDENT + line)].join("\n")}\n`;
  }
}
