import fs from "node:fs";
import type { ESLint, Linter } from "eslint";
import { requireIn } from "../../host/project-jest";

export interface Complaint {
  readonly rule: string;
  readonly line: number;
  readonly text: string;
  readonly isError: boolean;
}

export interface LintRequest {
  readonly files: readonly (readonly [file: string, text: string])[];
  readonly isFlat: boolean;
}

export interface Linted {
  readonly complaints: readonly Complaint[];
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
  const engine = new Engine();
  const results: Linted[] = [];
  for (const [file, text] of files) {
    const [result] = (await engine.isPathIgnored(file))
      ? []
      : await engine.lintText(text, { filePath: file });
    const complaints = (result?.messages ?? []).map(({ ruleId, fatal, line, message, severity }) => ({
      rule: ruleId ?? (fatal ? "(parsing)" : "(directives)"),
      line,
      text: message,
      isError: severity === 2,
    }));
    const config = result && ((await engine.calculateConfigForFile(file)) as Linter.Config | undefined);
    const jestRules = Object.entries(config?.rules ?? {})
      .filter(
        ([name, setting]) => name.startsWith("jest/") && ![0, "off"].includes([setting].flat()[0] as string),
      )
      .map(([name]) => name.slice("jest/".length));
    results.push({ complaints, jestRules });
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
