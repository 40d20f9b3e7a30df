// Which bytes of a Diameter message are secret. As in its description, what cannot be read may hold a key.
import { LIMITS } from "../core/limits.js";
import { type Avp, decodeAvps, valueOf } from "../wire/diameter/avp.js";
import { AVPS, avpNameOf } from "../wire/diameter/dictionary.js";
import { attempt } from "./entry.js";
import type { Range } from "./secrets.js";

const HEADER_BYTES = 20;

export function diameterSecrets(message: Uint8Array): Range[] {
  const rangeOf = ({ byteOffset, length }: Uint8Array): Range => {
    const start = byteOffset - message.byteOffset;
    return [start, start + length];
  };
  const inGroup = (bytes: Uint8Array, depth: number): Range[] => {
    const avps = depth > LIMITS.diameterNesting ? undefined : attempt(() => decodeAvps(bytes));
    return avps ? avps.flatMap((avp) => inAvp(avp, depth)) : [rangeOf(bytes)];
  };
  const inAvp = (avp: Avp, depth: number): Range[] => {
    const name = avpNameOf(avp);
    if (name && AVPS[name].type === "grouped") return inGroup(avp.data, depth + 1);
    const isHarmless = name && !AVPS[name].secret && attempt(() => valueOf(avp, name)) !== undefined;
    return isHarmless ? [] : [rangeOf(avp.data)];
  };
  return inGroup(message.subarray(HEADER_BYTES), 1);
}
