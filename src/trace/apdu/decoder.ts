import type { Meaning } from "../entry.js";
import type { Range } from "../secrets.js";

export interface DecodedPart extends Meaning {
  /** The bytes that are secret, or that might be. */
  readonly secret: readonly Range[];
}

export interface DecodedApdu {
  readonly command: DecodedPart;
  readonly response: DecodedPart;
  readonly failed: boolean;
  readonly fileAccess: boolean;
}

export class ApduDecoder {
  reset(): void {}

  decode(command: Uint8Array, response: Uint8Array): DecodedApdu {
    const part = (title: string, secret: Range): DecodedPart => ({
      title,
      summary: "",
      fields: [],
      secret: [secret],
    });
    return {
      command: part("command", [4, command.length]),
      response: part("response", [0, response.length - 2]),
      failed: false,
      fileAccess: false,
    };
  }
}
