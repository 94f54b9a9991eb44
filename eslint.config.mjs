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
      // Much is loaded on first use, to keep start-up short.
      "@typescript-eslint/no-require-imports": ["error", { allow: ["^\\."] }],
    },
  },
  { files: ["examples/**"], extends: [jest.configs["flat/recommended"], minutest.configs.recommended] },
  {
    files: ["__tests__/**", "examples/**"],
    plugins: { jest },
    languageOptions: { globals: globals.jest },
    rules: { "jest/no-focused-tests": "error", "jest/valid-expect": "error" },
  },
);
