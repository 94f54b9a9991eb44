import type { ESLint, Linter, Rule } from "eslint";
import { expectExpect } from "./tools/eslint/expect-expect";
import { importedDescribe } from "./tools/eslint/imported-describe";
import { noDisabledTests, noFocusedTests } from "./tools/eslint/modifiers";
import { noIdenticalTitle } from "./tools/eslint/no-identical-title";
import { noIgnoredCopy } from "./tools/eslint/no-ignored-copy";
import { noJestTestInTree } from "./tools/eslint/no-jest-test-in-tree";
import { noStandaloneExpect } from "./tools/eslint/no-standalone-expect";
import { noUncheckedResult } from "./tools/eslint/no-unchecked-result";

export const meta: { name: string } = { name: "minutest-jest" };

export const rules: Record<string, Rule.RuleModule> = {
  "expect-expect": expectExpect,
  "imported-describe": importedDescribe,
  "no-disabled-tests": noDisabledTests,
  "no-focused-tests": noFocusedTests,
  "no-identical-title": noIdenticalTitle,
  "no-ignored-copy": noIgnoredCopy,
  "no-jest-test-in-tree": noJestTestInTree,
  "no-standalone-expect": noStandaloneExpect,
  "no-unchecked-result": noUncheckedResult,
};

const WARNINGS: readonly string[] = ["expect-expect", "no-disabled-tests", "no-unchecked-result"];

export const configs: { recommended: Linter.Config[] } = {
  recommended: [
    {
      name: "minutest/recommended",
      // This very module, since ESLint refuses two objects under one name.
      plugins: { minutest: module.exports as ESLint.Plugin },
      rules: {
        ...Object.fromEntries(
          Object.keys(rules).map((name) => [`minutest/${name}`, WARNINGS.includes(name) ? "warn" : "error"]),
        ),
        // It takes every fixture test for code outside a test.
        "jest/no-standalone-expect": "off",
      },
    },
  ],
};
