/** The value of a JSON text, or undefined. JSON.parse's own message quotes the text, which may hold keys. */
export function tryJson(source: string): object | undefined {
  try {
    return JSON.parse(source) as object;
  } catch {
    return undefined;
  }
}
