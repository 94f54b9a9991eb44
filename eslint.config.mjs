import js from "@eslint/js";
import jest from "eslint-plugin-jest";
import { defineConfig } from "eslint/config";
import globals from "globals";
import minutest from "minutest-jest/eslint";
import tseslint from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "coverage"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["**/*.{ts,mts,tsx}"], extends: [tseslint.configs.recommended] },
  {
    files: ["lib/**"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": "error",
      "@typescript-eslint/no-inferrable-types": "error",
      "no-sequences": ["error", { allowInParentheses: false }],
      "no-void": ["error", { allowAsStatement: true }],
      "no-restricted-syntax": [
        "error",
        {
          selector: "VariableDeclarator[id.type=ArrayPattern][init.type=ArrayExpression]",
          message: "Declare each variable by itself.",
        },
      ],
      // Much is loaded on first use, to keep start-up short.
      "@typescript-eslint/no-require-imports": "off",
    },
  },
  {
    files: ["lib/**"],
    ignores: ["lib/host/**"],
    rules: {
      "@typescript-eslint/no-restricted-types": [
        "error",
        { types: { "Circus.TestEntry": "Use the read-only TestEntry of host/circus/entries.ts." } },
      ],
    },
  },
  {
    files: ["lib/core/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          patterns: [
            {
              group: ["@jest/*", "jest*", "expect", "pretty-format"],
              message: "core/ knows nothing of Jest. Have jest/ hand it what it needs.",
            },
          ],
        },
      ],
    },
  },
  { files: ["examples/**"], extends: [jest.configs["flat/recommended"], minutest.configs.recommended] },
  {
    files: ["__tests__/**", "examples/**", "scripts/smoke/project/**"],
    plugins: { jest },
    languageOptions: { globals: globals.jest },
    rules: { "jest/no-focused-tests": "error", "jest/valid-expect": "error" },
  },
);
