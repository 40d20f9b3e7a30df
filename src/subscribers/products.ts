// What names cannot tell: how each known product means its values.

export interface Product {
  readonly name: string;
  /** The product's own names, all of which a file must have: in lower case without `_`, with dots between levels. */
  readonly marks: readonly RegExp[];
  readonly sqnBase?: 10 | 16;
}

const PRODUCTS: readonly Product[] = [
  { name: "open5gs", marks: [/(?:^|\.)security\.(?:k|opc?|sqn)(?:\.|$)/], sqnBase: 10 },
  { name: "pyhss", marks: [/(?:^|\.)aucid$/], sqnBase: 10 },
  { name: "pyhss", marks: [/(?:^|\.)batchname$/, /(?:^|\.)simvendor$/], sqnBase: 10 },
  { name: "osmo-hlr", marks: [/(?:^|\.)algoid3g$/], sqnBase: 10 },
  { name: "oai-hss", marks: [/(?:^|\.)(?:mmeidentityidmmeidentity|ueambrul)$/], sqnBase: 10 },
  { name: "amarisoft", marks: [/(?:^|\.)(?:uedb\.|uelist\.|simalgo$)/], sqnBase: 16 },
  { name: "free5gc", marks: [/(?:^|\.)permanentkeyvalue$/], sqnBase: 16 },
  // The AuthenticationSubscription of TS 29.505, which OAI and later free5GC store as it stands.
  { name: "5g-udr", marks: [/(?:^|\.)(?:encpermanentkey|authenticationmanagementfield)$/], sqnBase: 16 },
  { name: "ueransim", marks: [/^(?:supi|optype)$/, /^key$/] },
];

const dotted = (name: string): string => name.toLowerCase().replace(/[^a-z0-9.]/g, "");

export function productOf(names: readonly string[]): Product | undefined {
  const words = names.map(dotted);
  return PRODUCTS.find(({ marks }) => marks.every((mark) => words.some((word) => mark.test(word))));
}

export function isProductMark(name: string): boolean {
  const word = dotted(name);
  return PRODUCTS.some(({ marks }) => marks.some((mark) => mark.test(word)));
}

/** A number in PyHSS's `algo` is the version of COMP128, and says nothing of the 3G keys. */
export function is2gAlgorithm(product: Product | undefined, name: string, text: string): boolean {
  return product?.name === "pyhss" && /^algo$/i.test(name) && /^\d$/.test(text);
}

/** Whether an SQN would have another value in hex than in decimal, and nothing says which is meant. */
export function hasUnclearBase(product: Product | undefined, name: string, text: string): boolean {
  return (
    product?.sqnBase === undefined && text.length !== 12 && /^0*[1-9]\d+$/.test(text) && !/hex/i.test(name)
  );
}
