import type { Complaint } from "./lint-process";
import type { LintConfig } from "./linter";

export interface Finding extends Complaint {
  /** As the user would type it. */
  readonly file: string;
  readonly jestRules: readonly string[];
}

const PLUG_IN: string = 'import minutest from "minutest-jest/eslint"';
// The plug-in's rules that stand in for eslint-plugin-jest's, and so should be off where those are.
const TWINS: readonly string[] = [
  "expect-expect",
  "no-disabled-tests",
  "no-focused-tests",
  "no-identical-title",
  "no-standalone-expect",
];
// The rules that misread the fixture style, and why. Any other points at something to mend.
const MISREADINGS: readonly (readonly [rules: RegExp, cause: string])[] = [
  [/^jest\//, "It cannot tell fixture tests from other code"],
  [/(^|\/)no-shadow$/, "Each block takes its own verbs, and each test its own fields"],
  [/(^|\/)no-redeclare$/, "The imported describe stands in for Jest's"],
  [/^no-param-reassign$/, "A fixture is a parameter, and its test is free to change it"],
  [/\/explicit-function-return-type$/, "The fixture's type is inferred from its factory"],
  [/^(no-lone-blocks|max-nested-callbacks|max-lines(-per-function)?)$/, "The tests are as they were"],
];

export const UNCHECKED_ADVICE: string =
  "eslint-plugin-jest cannot see fixture tests. See docs/eslint.md in this package for the plug-in that can.";

/** Lists ESLint's new complaints by rule, and gives the entry for its config that answers those it can. */
export function lintAdvice(findings: readonly Finding[], { name, isFlat }: LintConfig): string[] {
  const rules = [...new Set(findings.map(({ rule }) => rule))].sort();
  const causeOf = (rule: string): string | undefined => MISREADINGS.find(([each]) => each.test(rule))?.[1];
  const lines = rules.map((wanted) => {
    const own = findings.filter(({ rule }) => rule === wanted);
    const { file, line, text, isError } = own[0] as Finding;
    const count = `${own.length} ${isError ? "error" : "warning"}${own.length === 1 ? "" : "s"}`;
    return `  ${wanted}: ${count}, first at ${file}:${line}. ${causeOf(wanted) ?? `Mend it, perhaps with eslint --fix: ${text}`}`;
  });
  if (lines.length === 0) return [];

  const hasPlugIn = isFlat && rules.some((rule) => rule.startsWith("jest/"));
  const off = rules.filter((rule) => causeOf(rule) && !(hasPlugIn && rule === "jest/no-standalone-expect"));
  const files = globsFor(findings.filter(({ rule }) => off.includes(rule)).map(({ file }) => file));
  const settings = off.map((rule) => `${JSON.stringify(rule)}: "off"`).join(", ");
  const entry = `  { "files": ${JSON.stringify(files).replaceAll('","', '", "')}, "rules": { ${settings} } }`;
  const unwanted = TWINS.filter((rule) => !findings.some(({ jestRules }) => jestRules.includes(rule)));
  const asBefore = `  { "rules": { ${unwanted.map((rule) => `"minutest/${rule}": "off"`).join(", ")} } },`;
  const remedy = isFlat
    ? [
        `Add this at the end of ${name}${hasPlugIn ? `, with ${PLUG_IN} or the same require` : ""}:`,
        ...(hasPlugIn ? ["  ...minutest.configs.recommended,"] : []),
        ...(hasPlugIn && unwanted.length > 0 ? [asBefore] : []),
        ...(off.length > 0 ? [`${entry},`] : []),
      ]
    : [`Add this to "overrides" in ${name}:`, entry];
  return ["ESLint has new complaints:", ...lines, ...(hasPlugIn || off.length > 0 ? remedy : [])];
}

/** A pattern for each kind of test file, so that the files converted later are covered too. */
function globsFor(files: readonly string[]): string[] {
  const globOf = (file: string): string => {
    const suffix = /[.-](test|spec)\.\w+$/.exec(file)?.[0];
    const folder = /^(.*\/)?(__tests__|tests?|spec)\//.exec(file)?.[2];
    return suffix ? `**/*${suffix}` : folder ? `**/${folder}/**/*${/\.\w+$/.exec(file)?.[0]}` : file;
  };
  return [...new Set(files.map(globOf))].sort();
}
