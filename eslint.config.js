import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** The folders of src/, lowest first. A folder imports from its own row and the rows before it. */
const LAYERS = [
  ["core"],
  ["crypto"],
  ["apdu", "wire"],
  ["uicc", "me", "network"],
  ["readers", "subscribers"],
  ["lab", "diagnose", "trace"],
  ["conformance", "load"],
  ["cli", "api"],
];

/** The card, the handset and the network know one another only as bytes. */
const STRANGERS = ["uicc", "me", "network"];

function mayImport(from, to) {
  if (from === to) return true;
  if (STRANGERS.includes(from) && STRANGERS.includes(to)) return false;
  const row = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));
  return row(to) !== -1 && row(to) <= row(from);
}

const folderOf = (url) => url.pathname.slice(new URL("src/", import.meta.url).pathname.length).split("/")[0];

const importsPointDown = {
  create(context) {
    const file = new URL(context.filename, "file:");
    const check = ({ source }) => {
      if (typeof source?.value !== "string" || !source.value.startsWith(".")) return;
      const [from, to] = [folderOf(file), folderOf(new URL(source.value, file))];
      if (!mayImport(from, to)) context.report({ node: source, message: `${from}/ may not import ${to}.` });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

export default [
  { ignores: ["dist", "test/fixtures"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: "error", "prefer-const": "error" } },
  ...tseslint.configs.recommendedTypeChecked.map((config) => ({ ...config, files: ["src/**/*.{ts,cts}"] })),
  {
    files: ["src/**/*.{ts,cts}"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-require-imports": ["error", { allowAsImport: true }],
    },
  },
  {
    files: ["src/*/**/*.ts"],
    plugins: { layers: { rules: { "imports-point-down": importsPointDown } } },
    rules: { "layers/imports-point-down": "error" },
  },
  {
    // The card does no I/O and reads no clock.
    files: ["src/uicc/**/*.ts"],
    rules: {
      "no-restricted-imports": ["error", { patterns: ["node:*"] }],
      "no-restricted-globals": ["error", "Date", "performance", "process", "setTimeout"],
    },
  },
];
