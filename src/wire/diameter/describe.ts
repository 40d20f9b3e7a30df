// A message in words, for a trace.
import { hex } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { LIMITS } from "../../core/limits.js";
import type { Field } from "../../core/trace.js";
import { type Avp, DiameterFault, labelOf, valueOf } from "./avp.js";
import { AVPS, COMMAND, avpNameOf, nameIn } from "./dictionary.js";
import { FLAG, type Message } from "./message.js";
import { resultText } from "./result.js";

export function describeMessage({ command, flags, avps }: Message): { name: string; fields: Field[] } {
  const name = nameIn(COMMAND, command) ?? `Command-${command}`;
  return {
    name: `${name}-${flags & FLAG.request ? "Request" : "Answer"}`,
    fields: avps.flatMap((avp) => fieldsOf(avp, 1)),
  };
}

/** A group is shown as its members. What cannot be read may hold a key, so it counts as secret. */
function fieldsOf(avp: Avp, depth: number): Field[] {
  const name = avpNameOf(avp);
  const unread = [{ name: labelOf(avp), value: hex(avp.data), secret: true }];
  if (!name || depth > LIMITS.diameterNesting) return unread;
  const field = (value: string): Field[] => [
    AVPS[name].secret ? { name, value, secret: true } : { name, value },
  ];
  try {
    const value = valueOf(avp, name);
    if (typeof value === "string") return field(value);
    if (value instanceof Uint8Array) return field(hex(value));
    if (typeof value !== "number") {
      return name === "Failed-AVP"
        ? field(value.map(labelOf).join(", "))
        : value.flatMap((member) => fieldsOf(member, depth + 1));
    }
    if (name.endsWith("Result-Code"))
      return field(resultText({ code: value, experimental: name !== "Result-Code" }));
    return field(AVPS[name].type === "time" ? isoTime(value) : String(value));
  } catch (error) {
    if (error instanceof DiameterFault) return unread;
    throw error;
  }
}
