import type { Chapter } from "./story.js";

export const chapters: readonly Chapter[] = [];
