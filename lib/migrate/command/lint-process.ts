import fs from "node:fs";
import type { ESLint, Linter } from "eslint";
import { requireIn } from "../../host/project-jest";

export interface Complaint {
  readonly rule: string;
  readonly line: number;
  readonly text: string;
  readonly isError: boolean;
  readonly isFixable: boolean;
}

export interface LintRequest {
  /** Each file, with the rules whose fixes to apply. */
  readonly files: readonly (readonly [file: string, rules: readonly string[]])[];
  readonly isFlat: boolean;
}

export interface Linted {
  readonly complaints: readonly Complaint[];
  /** The text after the fixes, if there were any. The file itself is not written. */
  readonly fixed: string | undefined;
  /** The rules of eslint-plugin-jest that are on for it, without their prefix. */
  readonly jestRules: readonly string[];
}

/** `loadESLint` came with 8.57. */
interface ESLintModule {
  readonly ESLint: typeof ESLint;
  readonly loadESLint?: (options: { useFlatConfig: boolean }) => Promise<typeof ESLint>;
}

/** The project's ESLint runs in a process of its own, since parsers keep what they have read. */
async function lint({ files, isFlat }: LintRequest): Promise<Linted[]> {
  const installed = requireIn(process.cwd())("eslint") as ESLintModule;
  const Engine = (await installed.loadESLint?.({ useFlatConfig: isFlat })) ?? installed.ESLint;
  let toFix: readonly string[] = [];
  const engine = new Engine({
    fix: ({ ruleId }: Linter.LintMessage): boolean => toFix.includes(ruleId ?? ""),
  });
  const results: Linted[] = [];
  for (const [file, rules] of files) {
    toFix = rules;
    const [result] = (await engine.isPathIgnored(file)) ? [] : await engine.lintFiles([file]);
    const complaints = (result?.messages ?? []).map(({ ruleId, fatal, line, message, severity, fix }) => ({
      rule: ruleId ?? (fatal ? "(parsing)" : "(directives)"),
      line,
      text: message,
      isError: severity === 2,
      isFixable: fix !== undefined,
    }));
    const config = result && ((await engine.calculateConfigForFile(file)) as Linter.Config | undefined);
    const jestRules = Object.entries(config?.rules ?? {})
      .filter(
        ([name, setting]) => name.startsWith("jest/") && ![0, "off"].includes([setting].flat()[0] as string),
      )
      .map(([name]) => name.slice("jest/".length));
    results.push({ complaints, fixed: result?.output, jestRules });
  }
  return results;
}

// The request is replaced by the answer, since plug-ins may print.
const [exchange = ""] = process.argv.slice(2);
lint(JSON.parse(fs.readFileSync(exchange, "utf8")) as LintRequest).then(
  (results) => {
    fs.writeFileSync(exchange, JSON.stringify(results));
    process.exit(0);
  },
  (error: Error) => {
    fs.writeSync(2, error.message);
    process.exit(1);
  },
);
