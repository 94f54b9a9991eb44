import { realpathSync, statSync } from "node:fs";
import { Executor } from "../../jest/run/executor/executor";
import type { FileOutcome, Job, ProjectFile } from "../../jest/run/executor/protocol";
import { STOP_SIGNALS } from "../../util/processes";
import { showProgress } from "../../util/terminal";
import { installedVersion, projectNodeFlags } from "../project/scripts";
import type { FlakyOptions } from "./options";
import { mistakeIn } from "./search/orders";
import type { Order } from "./search/trials";
import { SuiteSearch } from "./suite-search";

/** Returns the exit code. */
export async function flaky(options: FlakyOptions): Promise<number> {
  if (!installedVersion("jest"))
    throw new Error("Jest is not installed here. Run this command in your project's folder.");
  if (options.slowdown && process.platform === "win32")
    throw new Error(
      "--slow pauses a process with signals, which Windows does not have. Run it under WSL, or on Linux or macOS.",
    );
  const executor = new Executor({
    args: argumentsFor(options),
    nodeFlags: projectNodeFlags(),
    showsOutput: options.order !== undefined,
  });
  const interrupt = (): void => {
    void executor.close();
  };
  // They stay, so that a second signal does not cut the tear-down short.
  for (const signal of STOP_SIGNALS) process.on(signal, interrupt);
  try {
    const files = await executor.start();
    if (files.length === 0) throw new Error("Jest ran no test. Its own message, if it has one, is above.");
    return await (options.order
      ? replay(executor, files, options.order, options)
      : new SuiteSearch(executor, files, options).run());
  } finally {
    showProgress("");
    await executor.close();
  }
}

function argumentsFor({ patterns, config, testNamePattern, seed, maxWorkers }: FlakyOptions): string[] {
  const given = Object.entries({ config, testNamePattern, seed, maxWorkers }).filter(
    ([, value]) => value !== undefined,
  );
  return [
    ...patterns,
    ...(areFiles(patterns) ? ["--runTestsByPath"] : []),
    ...given.map(([name, value]) => `--${name}=${value}`),
  ];
}

function areFiles(patterns: readonly string[]): boolean {
  return patterns.length > 0 && patterns.every((each) => statSync(each, { throwIfNoEntry: false })?.isFile());
}

/** `--order`. The files run in one new process, in the order that they were named in, and Jest prints the results. */
async function replay(
  executor: Executor,
  files: readonly ProjectFile[],
  order: Order,
  options: FlakyOptions,
): Promise<number> {
  const { patterns, seed, slowdown, repeat = 1 } = options;
  const paths = areFiles(patterns)
    ? patterns.map((each) => realpathSync.native(each))
    : [...new Set(files.map((file) => file.path))];
  if (!areFiles(patterns) && paths.length > 1)
    throw new Error(`--order is for one file, and ${paths.length} match. Give its whole path.`);
  const jobs = paths.flatMap((each, index): Job[] => {
    const selection = index === paths.length - 1 && {
      order: order.map((position) => ({ position })),
      slowdown,
    };
    return files.filter((file) => file.path === each).map((file) => ({ file, seed, ...selection }));
  });
  const worker = executor.createProcess(1);
  let outcomes = new Map<ProjectFile, FileOutcome>();
  let hasFailed = false;
  for (let run = 0; run < repeat && !hasFailed; run++) {
    worker.stop();
    outcomes = new Map();
    for (const job of jobs) {
      const outcome = await worker.run(job);
      const mistake = job.order && outcome.tests && mistakeIn(order, outcome.tests);
      if (mistake) throw new Error(`--order ${order.join()} cannot run: ${mistake}`);
      outcomes.set(job.file, outcome);
      hasFailed ||= outcome.error !== undefined || outcome.outcomes.some(({ status }) => status === "failed");
    }
  }
  for (const [file, outcome] of outcomes) executor.report(file, outcome);
  return executor.close();
}
