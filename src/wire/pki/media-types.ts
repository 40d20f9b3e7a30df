// The media types of TS 24.109 clause 6. The first of each list is sent, and all of them are read.
export const MEDIA_TYPES = {
  // The second type is from table E.3.1-3.
  request: ["application/x-pkcs10", "application/pkcs10"],
  single: ["application/x-x509-user-cert"],
  // The second type is from TS 33.221 4.6.1.
  chain: ["application/pkix-pkipath", "application/pkix-path"],
  pointer: ["application/vnd.wap.cert-response"],
  ca: ["application/x-x509-ca-cert"],
};

export const RESPONSE_TYPES = ["single", "chain", "pointer"] as const;

export type ResponseType = (typeof RESPONSE_TYPES)[number];

/** The responses of annex E have two Content-Type lines, of which the first is text/html. */
export function hasMediaType(contentType: string | undefined, kind: keyof typeof MEDIA_TYPES): boolean {
  const types = (contentType ?? "").toLowerCase().split(",");
  return types.some((type) => MEDIA_TYPES[kind].includes(type.split(";")[0].trim()));
}
