// The variables that point simstrap, or a script, at a lab.
import type { Endpoints } from "../../../lab/endpoints.js";

/** The commands read these in place of their flags. */
const FLAG_VARIABLES = {
  SIMSTRAP_CARD: "card",
  SIMSTRAP_BSF: "bsf",
  SIMSTRAP_XCAP: "naf",
  SIMSTRAP_CACERT: "ca",
  SIMSTRAP_PKI_PORTAL: "pkiPortal",
  SIMSTRAP_KEY_CENTER: "keyCenter",
  SIMSTRAP_TERMINAL_CERT: "terminalCert",
  SIMSTRAP_TERMINAL_KEY: "terminalKey",
};

/** Every field of the ready line also has a variable for scripts: `nafTls` is SIMSTRAP_LAB_NAF_TLS. */
export function variablesFor(endpoints: Endpoints): Record<string, string> {
  const forScripts = Object.keys(endpoints).map((field) => [
    `SIMSTRAP_LAB_${field.replace(/[A-Z]/g, "_$&").toUpperCase()}`,
    field,
  ]);
  const known = [...Object.entries(FLAG_VARIABLES), ...forScripts].filter(([, field]) => field in endpoints);
  return Object.fromEntries(known.map(([name, field]) => [name, endpoints[field]]));
}

export const shellWord = (text: string): string =>
  /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** How each shell sets a variable. PowerShell also ends a string at a typographic quote. */
export const ASSIGNMENTS = {
  sh: (name: string, value: string): string => `export ${name}=${shellWord(value)}`,
  fish: (name: string, value: string): string => `set -gx ${name} '${value.replace(/['\\]/g, "\\$&")}'`,
  powershell: (name: string, value: string): string =>
    `$env:${name} = '${value.replace(/['\u2018-\u201b]/g, "$&$&")}'`,
};

export type Shell = keyof typeof ASSIGNMENTS;

export const USUAL_SHELL: Shell = process.platform === "win32" ? "powershell" : "sh";
