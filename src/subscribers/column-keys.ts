// pySim's encrypted CSV columns: AES-CBC with a fixed IV and no padding.
import { createDecipheriv } from "node:crypto";
import { fromHex, hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { option } from "../core/option-names.js";
import { type Field, fieldNamed } from "./names.js";

export type ColumnKeys = ReadonlyMap<Field, Uint8Array>;

const IV = Buffer.alloc(16, 0x23);

/** Adds one `COLUMN:HEX`. */
export function withColumnKey(text: string, earlier: ColumnKeys | undefined): ColumnKeys {
  const [name] = text.split(":", 1);
  const field = fieldNamed(name);
  if (field === "k" || field === "op" || field === "opc") {
    return new Map(earlier).set(
      field,
      fromHex(text.slice(name.length + 1), "the column's key", [16, 24, 32]),
    );
  }
  throw new InputError(
    "bad-usage",
    `${option("columnKey")} takes ki, op or opc, then a colon and an AES key in hex`,
  );
}

export function decryptCell(encrypted: Uint8Array, key: Uint8Array): string {
  return hex(
    createDecipheriv(`aes-${key.length * 8}-cbc`, key, IV)
      .setAutoPadding(false)
      .update(encrypted),
  );
}
