// Which files a card must have: the mandatory ones, and those of the services that it offers.
import { type Entry, isRequired } from "../../apdu/catalogue/declare.js";
import { ADF, MF } from "../../apdu/catalogue/directories.js";
import { childrenOf } from "../../apdu/catalogue/index.js";
import { EF_UMPC } from "../../apdu/catalogue/master-file.js";
import { pathText } from "../../apdu/catalogue/paths.js";
import { SERVICE_TABLES, serviceTableOf } from "../../apdu/catalogue/service-tables.js";
import { DF_TELECOM } from "../../apdu/catalogue/telecom/directory.js";
import type { Fcp } from "../../apdu/fcp.js";
import { check, checkEqual } from "../case.js";
import { USIM } from "./needs.js";
import type { CardCase, TestedCard } from "./tested-card.js";

/** TS 31.102 4.2.8 */
const ALWAYS_AVAILABLE = 33;

/** DF_TELECOM also holds files of the 2G SIM, which a USIM need not have. */
function childrenFor({ profile: { type } }: TestedCard, entry: Entry): readonly Entry[] {
  if (entry.structure !== "directory") return [];
  if (entry !== MF) return childrenOf(entry).filter((child) => serviceTableOf(child) !== SERVICE_TABLES.sim);
  const files = childrenOf(MF).filter(({ structure }) => structure !== "directory");
  return [...files, ADF[type], ...(type === "usim" ? [DF_TELECOM] : [])];
}

function faultOf({ structure }: Entry, fcp: Fcp | undefined): string | undefined {
  if (!fcp) return "is absent";
  return fcp.structure === (structure === "directory" ? "df" : structure)
    ? undefined
    : `is ${fcp.structure}, not ${structure}`;
}

/** Why the card must have the entry, or undefined if it need not. */
type Reason = (entry: Entry) => string | undefined;

/** Selects what is demanded below `directory`, and lists what is wrong. A deactivated file counts as present. */
async function faultsBelow(card: TestedCard, directory: Entry, reasonFor: Reason): Promise<string[]> {
  const faults: string[] = [];
  for (const entry of childrenFor(card, directory)) {
    const reason = reasonFor(entry);
    if (reason === undefined && childrenFor(card, entry).length === 0) continue;
    const fcp = await card.find(entry);
    const fault = faultOf(entry, fcp);
    if (fault && reason !== undefined) faults.push(`${pathText(entry)} ${fault}${reason}`);
    // An optional directory's files are needed only if it is there, but a service may demand one in DF_TELECOM.
    if (!fault) faults.push(...(await faultsBelow(card, entry, reasonFor)));
    else if (entry === DF_TELECOM) {
      const byService: Reason = (child) => (child.mandatory ? undefined : reasonFor(child));
      faults.push(...(await faultsBelow(card, entry, byService)));
    }
  }
  return faults;
}

async function checkFiles(card: TestedCard, expected: string, reasonFor: Reason): Promise<void> {
  const faults = await faultsBelow(card, MF, reasonFor);
  check(faults.length === 0, expected, faults.join("; "));
}

function servicesNeeding(entry: Entry, services: readonly number[]): string | undefined {
  if (entry.mandatory || !isRequired(entry, services)) return undefined;
  const group = entry.neededBy.find((numbers) => numbers.every((number) => services.includes(number))) ?? [];
  const { names } = serviceTableOf(entry);
  return ` (for ${group.map((number) => `service ${number}, ${names[number]}`).join(" and ")})`;
}

export const PRESENCE_CASES: readonly CardCase[] = [
  {
    id: "files.mandatory",
    clause: "TS 31.102 4.2, TS 102 221 13",
    level: "shall",
    title: "Every mandatory file of the MF and of the application is present, with its structure",
    steps: (card) =>
      checkFiles(card, "every mandatory file", (entry) =>
        entry.mandatory && entry !== EF_UMPC ? "" : undefined,
      ),
  },
  {
    id: "files.umpc",
    clause: "TS 102 221 13.6",
    level: "should",
    title: "EF_UMPC is present, as it must be since Release 12",
    steps: (card) => checkFiles(card, "EF_UMPC", (entry) => (entry === EF_UMPC ? "" : undefined)),
  },
  {
    id: "files.mandatory-sfi",
    clause: "TS 31.102 H.1",
    level: "shall",
    title: "The USIM's mandatory files have their standard short file identifiers",
    needs: [USIM],
    async steps(card) {
      for (const file of childrenOf(ADF.usim)) {
        if (file.structure === "directory" || !file.mandatory || file.sfi === undefined) continue;
        const fcp = await card.find(file);
        if (fcp) checkEqual(`the SFI of ${file.name}`, fcp.sfi, file.sfi);
      }
    },
  },
  {
    id: "files.services",
    clause: "TS 31.102 4.2.8",
    level: "shall",
    title: "Every service that the service table offers has its files, with their structure",
    steps: (card) =>
      checkFiles(card, "the files of every service", (entry) => servicesNeeding(entry, card.services)),
  },
  {
    id: "files.service-33",
    clause: "TS 31.102 4.2.8",
    level: "shall",
    title: "Service 33 is on",
    needs: [USIM],
    steps: ({ services }) => check(services.includes(ALWAYS_AVAILABLE), "service 33 to be on", "off"),
  },
];
