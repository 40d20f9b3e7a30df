// ESLint rules that keep the source in layers: imports point down, and never run in a circle.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const SOURCE = fileURLToPath(new URL("../src", import.meta.url));

/** The folders of src/, highest first, as docs/architecture.md draws them. A folder imports only from lower rows. */
export const LAYERS = [
  ["cli", "api"],
  ["conformance", "load"],
  ["lab"],
  ["profiles"],
  ["readers"],
  ["diagnose"],
  ["trace", "subscribers"],
  ["uicc", "me", "network"],
  ["wire"],
  ["apdu"],
  ["crypto"],
  ["gba", "io", "html", "scheduling"],
  ["core"],
];

const folderOf = (root, file) => relative(root, file).split(sep)[0];
const rowOf = (folder) => LAYERS.findIndex((row) => row.includes(folder));
const sourceFile = (importer, specifier) =>
  resolve(dirname(importer), specifier).replace(/\.(c?)js$/, ".$1ts");

/** Makes a rule from a function that says what is wrong with one file importing another, if anything is. */
const importRule = (root, faultOf) => ({
  create(context) {
    const check = ({ source }) => {
      if (typeof source?.value !== "string" || !source.value.startsWith(".")) return;
      const message = faultOf(root, context.filename, sourceFile(context.filename, source.value));
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
});

function wrongDirection(root, importer, imported) {
  const [from, to] = [folderOf(root, importer), folderOf(root, imported)];
  if (rowOf(from) === -1) return `${from}/ has no place among the layers.`;
  return from === to || rowOf(to) > rowOf(from) ? undefined : `${from}/ may not import ${to}/.`;
}

const knownImports = new Map();

/** Imports of types and dynamic imports count too, since a reader has to follow them as well. */
function importsOf(file) {
  if (!knownImports.has(file)) {
    const text = existsSync(file) ? readFileSync(file, "utf8") : "";
    const specifiers = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
    knownImports.set(
      file,
      specifiers.filter((name) => name.startsWith(".")).map((name) => sourceFile(file, name)),
    );
  }
  return knownImports.get(file);
}

/** A circle cannot leave its folder while imports point down, so the search stays inside it. */
function circle(root, importer, imported) {
  const folder = folderOf(root, importer);
  const routes = new Map([[imported, [importer, imported]]]);
  for (const [file, route] of routes) {
    if (file === importer)
      return `Circular import: ${route.map((step) => relative(root, step)).join(" -> ")}`;
    if (folderOf(root, file) !== folder) continue;
    for (const next of importsOf(file)) if (!routes.has(next)) routes.set(next, [...route, next]);
  }
  return undefined;
}

/** The rules for the source tree at `root`. */
export const importRulesFor = (root) => ({
  rules: { "point-down": importRule(root, wrongDirection), "no-cycle": importRule(root, circle) },
});

export const importRules = importRulesFor(SOURCE);
