import { readFileSync } from "node:fs";

export const vectors = (name) =>
  JSON.parse(readFileSync(new URL(`../../vectors/${name}.json`, import.meta.url), "utf8"));
export const bytes = (text) => new Uint8Array(Buffer.from(text.replace(/\s/g, ""), "hex"));
export const hex = (value) => Buffer.from(value).toString("hex");
