/** The first of a lab's ports, unless a flag or its configuration sets another. */
export const DEFAULT_PORT = 8750;
