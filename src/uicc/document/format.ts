/** What a card file starts with. A change that an older reader would misread needs a new version. */
export const FORMAT = "simstrap-card";
export const VERSION = 2;

/** A policy may name the application identifier of a per-platform key by its text. */
export const PLATFORM_WORD = "platform";
