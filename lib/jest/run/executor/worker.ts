// A process that runs one job after another, with the code of Jest's own workers.
import { getHeapStatistics } from "node:v8";
import { loadTestWorker, type FileResult } from "../../../host/jest/runner";
import { overlayFiles } from "../../../host/node/overlay";
import { unmocked } from "../../../util/unmocked";
import type { Project } from "../../scopes/protocol";
import { followJob, JobRun, messageOf } from "./job-run";
import type { FromWorker, Job, Observe, Observer, ToWorker } from "./protocol";

const MOST_BYTES_OF_HEAP = 2 ** 30;

const projects: Map<string, Project> = new Map();
const texts: Map<string, string> = new Map();
// Taken now, since tests spy on it.
const sendToParent = process.send?.bind(process);

function send(message: FromWorker): void {
  if (process.connected) sendToParent?.(message);
}

async function runJob({ job, project, globalConfig, wantsJestsResult }: ToWorker): Promise<void> {
  let error: string | undefined;
  let result: FileResult | undefined;
  let observers: Observer[] = [];
  try {
    if (job.text !== undefined && texts.size === 0) overlayFiles(texts);
    if (job.text !== undefined) texts.set(job.file.path, job.text);
    const jestsWorker = unmocked(loadTestWorker);
    if (project) {
      projects.set(job.file.project, project);
      await jestsWorker.setup({
        serializableResolvers: [{ config: project.config, serializableModuleMap: project.moduleMap }],
      });
    }
    observers = startObservers(job);
    const { config } = projects.get(job.file.project) as Project;
    followJob(new JobRun(job, config.testRunner, observers, send));
    result = await jestsWorker.worker({
      path: job.file.path,
      globalConfig: {
        ...globalConfig,
        updateSnapshot: "none",
        randomize: false,
        seed: job.seed ?? globalConfig.seed,
      },
      config: { ...config, ...job.settings, testRunner: require.resolve("./job-run") },
      context: {},
    });
    if (result.testExecError) error = result.testExecError.message || result.testExecError.stack;
    else if (result.testResults?.length === 0) error = "The file has no test.";
  } catch (thrown) {
    error = messageOf(thrown);
  }
  for (const observer of observers) observer.finish?.();
  const isReusable = getHeapStatistics().used_heap_size < MOST_BYTES_OF_HEAP;
  send({
    type: "finished",
    error,
    isReusable,
    jestsResult: wantsJestsResult && result && toSendable(result),
  });
}

function startObservers(job: Job): Observer[] {
  return (job.observers ?? []).map(({ module, options }) => {
    const { observe } = require(module) as { observe: Observe<unknown> };
    return observe(options, job, (value) => send({ type: "note", value }));
  });
}

/** A failure's details may hold a circle of objects, and no reporter that we show needs them. */
function toSendable(result: FileResult): unknown {
  return JSON.parse(JSON.stringify(result, (key, value: unknown) => (key === "failureDetails" ? [] : value)));
}

process.on("message", (message: ToWorker) => {
  void runJob(message);
});
process.on("disconnect", () => process.exit());
