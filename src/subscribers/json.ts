/** The value of a JSON text, or undefined. JSON.parse's own message quotes the text, which may hold keys. */
export function tryJson(source: string): object | undefined {
  try {
    return JSON.parse(source) as object;
  } catch {
    return undefined;
  }
}

/** An object's members, and none for any other value. */
export function membersOf(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
}
