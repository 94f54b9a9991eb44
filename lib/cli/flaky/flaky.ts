import { fork } from "node:child_process";
import { once } from "node:events";
import { statSync } from "node:fs";
import { REQUEST, type Finding, type Report, type Request } from "../../flaky/protocol";
import { JestProcess } from "../../migrate/command/jest-process";
import { inheritedFlags } from "../../scopes/node-flags";
import { STOP_SIGNALS } from "../../util/process-tree";
import { showProgress } from "../../util/terminal";
import { installedVersion } from "../init/project";
import type { FlakyOptions } from "./options";
import { asJson, asText } from "./report";

/** With a fixed seed, the same suite gets the same verdicts, and a printed command needs none. */
const DEFAULT_SEED: number = 1;

/** Has the project's own Jest run the search, and prints what that finds. */
export async function flaky(options: FlakyOptions): Promise<number> {
  if (!installedVersion("jest"))
    return fail("Jest is not installed here. Run this command in your project's folder.");
  const { runs, alone, repeat, order } = options;
  const request: Request = { runs, alone, repeat, order };
  const { nodeFlags } = new JestProcess(options.config);
  const jest = fork(require.resolve("../../flaky/jest-main"), argumentsFor(options), {
    execArgv: [...inheritedFlags(process.execArgv), ...nodeFlags],
    // What a globalSetup prints must not get into the JSON.
    stdio: ["ignore", order ? "inherit" : 2, "inherit", "ipc"],
    env: { ...process.env, [REQUEST]: JSON.stringify(request) },
  });
  const findings: Finding[] = [];
  let progress = { files: 0, filesDone: 0, tests: 0, trials: 0 };
  let isDone = false;
  let hasErrors = false;
  let isInterrupted = false;
  jest.on("message", (report: Report) => {
    if (report.type === "finding") findings.push(report.finding);
    else if (report.type === "done") isDone = true;
    else if (report.type === "error") hasErrors = fail(report.message) > 0;
    else if (report.type === "progress") progress = report;
    if (!order)
      showProgress(
        `${progress.filesDone} of ${progress.files} files, ${progress.trials} trials, ${findings.length} found`,
      );
  });
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      isInterrupted = true;
      jest.kill(signal);
    });
  }
  const [status] = (await once(jest, "close")) as [number | null];
  showProgress("");
  if (!isDone && !isInterrupted && findings.length === 0)
    return fail("Jest ran no test. Its own message, if it has one, is above.");
  if (order) return hasErrors || !isDone ? 2 : (status ?? 2);
  if (isDone && !hasErrors && progress.tests === 0)
    return fail("No test would run, so nothing was checked. Check the paths and -t.");
  findings.sort((a, b) => a.file.localeCompare(b.file));
  process.stdout.write(options.json ? asJson(findings) : asText(findings, options, { ...progress, isDone }));
  return findings.length > 0 ? 1 : hasErrors || !isDone ? 2 : 0;
}

function argumentsFor({
  patterns,
  config,
  testNamePattern,
  seed = DEFAULT_SEED,
  maxWorkers,
  order,
}: FlakyOptions): string[] {
  const areFiles =
    patterns.length > 0 && patterns.every((each) => statSync(each, { throwIfNoEntry: false })?.isFile());
  const given = Object.entries({ config, testNamePattern, seed, maxWorkers }).filter(
    ([, value]) => value !== undefined,
  );
  return [
    ...patterns,
    ...(areFiles ? ["--runTestsByPath"] : []),
    ...given.map(([name, value]) => `--${name}=${value}`),
    `--runner=${require.resolve("../../flaky/runner")}`,
    ...[
      "--ci",
      "--coverage=false",
      "--bail=0",
      "--notify=false",
      "--passWithNoTests=false",
      "--testResultsProcessor=",
    ],
    `--reporters=${order ? "default" : require.resolve("../../flaky/silent-reporter")}`,
  ];
}

function fail(message: string): number {
  showProgress("");
  process.stderr.write(`minutest-jest: ${message}\n`);
  return 2;
}
