/** What `explain` and the manual say of a code. The texts are Markdown, and a link starts from docs/. */
export interface ErrorEntry {
  /** One status for each class that it is thrown with: 1 `RefusedError`, 2 `InputError`, 3 `UnreachableError`. */
  readonly exit: readonly (1 | 2 | 3)[];
  readonly cause: string;
  readonly fix: string;
}

export type ErrorEntries = Readonly<Record<string, ErrorEntry>>;
