import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";
import { importRules } from "./scripts/import-rules.js";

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
    plugins: { imports: importRules },
    rules: { "imports/point-down": "error", "imports/no-cycle": "error" },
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
