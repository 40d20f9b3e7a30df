// Lines with a limit on their length, so that no input can make one fill the memory.
import { InputError } from "../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";

/** `source` is the input's name for the message. */
export function checkLineLength(length: number, number: number, source: string): void {
  if (length > LIMITS.lineBytes)
    throw overLimit(InputError, `line ${number} of ${source}`, sizeText(LIMITS.lineBytes));
}

/** Each line of a stream that is not empty, with its number, as soon as it ends in LF, CR or both. */
export async function* arrivingLines(
  input: AsyncIterable<Uint8Array>,
  source: string,
): AsyncGenerator<[number: number, line: string]> {
  const decoder = new TextDecoder();
  let [number, line, afterCr] = [1, "", false];
  for await (const chunk of input) {
    const text = decoder.decode(chunk, { stream: true });
    const parts = text.slice(afterCr && text.startsWith("\n") ? 1 : 0).split(/\r\n?|\n/);
    afterCr = text.endsWith("\r");
    for (const [index, part] of parts.entries()) {
      line += part;
      checkLineLength(line.length, number, source);
      if (index === parts.length - 1) break;
      if (line !== "") yield [number, line];
      [number, line] = [number + 1, ""];
    }
  }
  line += decoder.decode();
  if (line !== "") yield [number, line];
}
