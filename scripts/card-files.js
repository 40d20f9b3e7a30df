// Writes docs/reference/files.md from the built catalogue. With --check, it only says if the page is stale.
import { ENTRIES, childrenOf } from "../dist/apdu/catalogue/index.js";
import { pathText } from "../dist/apdu/catalogue/paths.js";
import { SERVICE_TABLES, isOnNewCard, serviceTableOf } from "../dist/apdu/catalogue/service-tables.js";
import { writePage } from "./generated-page.js";

const INTRODUCTION = `# The card's files

Every file that simstrap knows, by directory. \`npm run docs\` makes this page from \`src/apdu/catalogue/\`.

- **Size** is that on a new card: bytes, or records × bytes. That of a BER-TLV file is the most that it holds.
- **Access** is the condition for reading, then for updating.
- **Needed** says when a card that has the directory must have the file: always, or with these services.
- **New** marks what a new card holds. A file that is **secret** is hidden in traces.
- The issuer chooses the identifiers of the phonebook's record files, and of files that may occur several times. Those here are ours.
`;

const STRUCTURES = {
  transparent: "transparent",
  "linear-fixed": "linear",
  cyclic: "cyclic",
  "ber-tlv": "BER-TLV",
};

const code = (text) => `\`${text}\``;
const digits = (number, count) => number?.toString(16).toUpperCase().padStart(count, "0") ?? "";
const row = (cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |\n`;
const table = (head, rows) => [head, head.map(() => "---"), ...rows].map(row).join("");

function needed(entry) {
  if (entry.mandatory) return "always";
  if (entry.neededBy.length === 0) return "";
  const services = entry.neededBy.map((group) => group.join(" and ")).join(" or ");
  const tableName = serviceTableOf(entry).file.name.replace("EF_", "");
  return `${tableName} ${services}${entry.unless ? `, unless ${entry.unless}` : ""}`;
}

function form({ structure, size, records }) {
  return structure === "directory"
    ? ["directory", ""]
    : [STRUCTURES[structure], records ? `${records} × ${size}` : `${size}`];
}

function content({ title, secret, linksTo }) {
  return `${title}${secret ? " (secret)" : ""}${linksTo ? `, shared with ${code(pathText(linksTo))}` : ""}`;
}

function directorySection(directory) {
  const rows = childrenOf(directory).map((entry) => [
    code(entry.name),
    digits(entry.id, 4),
    digits(entry.sfi, 2),
    content(entry),
    ...form(entry),
    entry.access ? `${entry.access.read} / ${entry.access.update}`.toUpperCase() : "",
    needed(entry),
    isOnNewCard(entry) ? "yes" : "",
    entry.clause,
  ]);
  const head = ["Name", "Id", "SFI", "Content", "Structure", "Size", "Access", "Needed", "New", "Clause"];
  return `## ${code(pathText(directory))}\n\n${table(head, rows)}`;
}

function servicesSection({ file, names, ofNewCard }) {
  const rows = Object.entries(names).map(([number, name]) => [
    number,
    name,
    ofNewCard.includes(Number(number)) ? "yes" : "",
  ]);
  return `## Services of ${code(file.name)}\n\n${table(["Number", "Service", "New"], rows)}`;
}

const directories = ENTRIES.filter((entry) => childrenOf(entry).length > 0);
const sections = [
  ...directories.map(directorySection),
  ...Object.values(SERVICE_TABLES).map(servicesSection),
];
writePage("files.md", INTRODUCTION, sections.join("\n"), process.argv.includes("--check"));
