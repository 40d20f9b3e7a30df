// What a WIM returns when it wants an authentication code, TS 24.109 6.2.2.

/** Both are in hex. */
export interface CodeRequest {
  readonly serialNumber: string;
  readonly challenge: string;
}

export function encodeCodeRequest({ serialNumber, challenge }: CodeRequest): string {
  return `error:AuthReq:${serialNumber.toUpperCase()}:${challenge.toUpperCase()}`;
}

export function decodeCodeRequest(text: string): CodeRequest | undefined {
  const match = /^error:AuthReq:([\dA-Fa-f]{1,64}):([\dA-Fa-f]{1,128})$/.exec(text);
  return match ? { serialNumber: match[1], challenge: match[2] } : undefined;
}
