import { homedir } from "node:os";
import { join } from "node:path";

/** Where the command line's ME keeps its keys: SIMSTRAP_HOME, or the platform's state folder. */
export function homeFolder(): string {
  const { SIMSTRAP_HOME, XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  if (SIMSTRAP_HOME) return SIMSTRAP_HOME;
  if (process.platform === "win32")
    return join(LOCALAPPDATA || join(homedir(), "AppData", "Local"), "simstrap");
  if (process.platform === "darwin") return join(homedir(), "Library", "Application Support", "simstrap");
  return join(XDG_STATE_HOME || join(homedir(), ".local", "state"), "simstrap");
}
