// The public identities that name a user in an XCAP path.

/** Without a barring password (TS 24.623 5.3.1.2.1), and with scheme and host in lower case (RFC 3261 19.1.4). */
export function plainIdentity(identity: string): string {
  return identity
    .replace(/^(sips?:[^:@]*):[^@]*@/i, "$1@")
    .replace(/^(sips?|tel):|@[^@]*$/gi, (part) => part.toLowerCase());
}

/** The digits of a tel URI, or of a SIP URI whose user is a telephone number (RFC 3261 19.1.6). */
export function numberIn(identity: string): string | undefined {
  const number = /^(?:tel:|sips?:(?=[^@]*@))\+?([\d().-]+)(?:[;@]|$)/.exec(plainIdentity(identity))?.[1];
  return number?.replace(/\D/g, "");
}
