import type { CardFile } from "./declare.js";

type Form<T> = Pick<CardFile<T>, "name" | "title" | "size" | "access" | "secret" | "codec" | "examples">;

/** The details that a file takes from another with the same coding. Unlike a link, it has content of its own. */
export function sameAs<T>({ name, title, size, access, secret, codec, examples }: CardFile<T>): Form<T> {
  return { name, title, size, access, secret, codec, examples };
}
