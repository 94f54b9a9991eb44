import type { Config } from "@jest/types";
import path from "node:path";
import { describeThrown, Presenter } from "../../../core/diagnostics/presenter";
import type { Printer } from "../../../core/diagnostics/printer";
import { nextTurnOfLoop, now } from "../../../core/lifecycle/steps/clock";
import { SkipSignal } from "../../../core/lifecycle/steps/skip";
import { StepExecution } from "../../../core/lifecycle/steps/step-execution";
import type { Step } from "../../../core/model/context";
import { timingsFolderOf } from "../../../host/jest/config";
import { signalGroup } from "../../../util/processes";
import { createPrinter } from "../../file/host-facts";
import { Timesheet } from "../../file/watchers/timesheet";
import {
  failedWith,
  HEARTBEAT_MS,
  type FixtureRequest,
  type HeartbeatLimit,
  type Project,
  type Reply,
  type ScopeError,
} from "../protocol";
import type { Parent, Service } from "../serve";
import { ProjectModules } from "./modules";
import { WideScope } from "./wide-scope";

/** What a scope's process does: builds the fixtures that are asked for, and closes them at the end. */
export class ScopeService implements Service {
  readonly #introduced: Map<string, Project> = new Map();
  readonly #projects: Map<string, ProjectModules> = new Map();
  readonly #scope: WideScope;
  readonly #timesheet: Timesheet | undefined;
  readonly #printer: Printer;
  readonly #uncaught: ScopeError[] = [];
  /** The longest limit of the fixtures so far: for so long, any of their steps may rightly block the thread. */
  #longestLimit: number | undefined;
  #heartbeatLimit: HeartbeatLimit = { limit: Infinity };
  #isClosing = false;

  constructor(
    private readonly globalConfig: Config.GlobalConfig,
    private readonly parent: Parent,
    private readonly workerId: string | undefined,
  ) {
    const folder = timingsFolderOf(globalConfig);
    this.#timesheet = folder === undefined ? undefined : new Timesheet(folder);
    this.#timesheet?.addOverhead("(starting the process)", this.#kind, now());
    this.#scope = new WideScope(
      globalConfig.seed,
      {
        workerId,
        askRun: parent.ask,
        projectOf: (step): ProjectModules | undefined =>
          [...this.#projects.values()].find(({ definitions }) =>
            [...definitions.values()].some((definition) => definition.step.site === step?.site),
          ),
        onBuildStart: ({ timeout = 0 }): void => {
          this.#longestLimit = Math.max(this.#longestLimit ?? 0, timeout);
          this.#beat();
        },
      },
      this.#timesheet?.addStep,
    );
    this.#printer = createPrinter(globalConfig.rootDir);
    for (const event of ["uncaughtException", "unhandledRejection"])
      process.on(event, (error) => this.#noteUncaught(error));
    setInterval(() => this.#beat(), HEARTBEAT_MS);
  }

  addProject(project: Project): void {
    this.#introduced.set(project.config.id, project);
  }

  readonly ask = async (request: FixtureRequest): Promise<Reply> => {
    try {
      const definition = await this.#modulesFor(request).find(request);
      if (this.#isClosing) return failedWith("The test run has ended.");
      const built = await this.#scope.build(definition);
      return "value" in built ? built : this.#replyFor(built.error, built.chain);
    } catch (error) {
      return this.#replyFor(error, []);
    } finally {
      this.#timesheet?.save(this.#isClosing);
    }
  };

  get #kind(): string {
    return this.workerId === undefined ? "run" : "worker";
  }

  abort(): void {
    this.#scope.abort();
  }

  async close(): Promise<ScopeError[]> {
    this.#isClosing = true;
    await this.#scope.close();
    this.#timesheet?.save(true);
    // A rejection that the last step left is reported a moment later.
    await nextTurnOfLoop();
    const presenter = new Presenter(this.#printer, this.globalConfig.rootDir);
    const errors = this.#scope.failures.map((failure): ScopeError => {
      const { message, stack = "" } = presenter.present([failure])[0] as Error;
      return { message, stack, fixture: this.#scope.idOf(failure.step) };
    });
    return [...this.#uncaught, ...errors];
  }

  /** The supervisor sees to the children too, unless it has been killed. */
  leave(): Promise<void> {
    if (!process.connected) signalGroup(process.pid, "SIGTERM");
    return Promise.resolve();
  }

  #modulesFor({ project: id, environment }: FixtureRequest): ProjectModules {
    const modules =
      this.#projects.get(id) ??
      new ProjectModules(this.#introduced.get(id) as Project, environment, this.globalConfig, {
        workerId: this.workerId,
        warn: (text): void => {
          void this.parent.tell({ kind: "warning", text });
        },
        onLoadingChange: (): void => this.#beat(),
        onLoaded: (subject, milliseconds): void => {
          const name = path.isAbsolute(subject) ? path.relative(this.globalConfig.rootDir, subject) : subject;
          this.#timesheet?.addOverhead(`(loading ${name})`, this.#kind, milliseconds);
        },
      });
    this.#projects.set(id, modules);
    return modules;
  }

  #beat(): void {
    const limits = [...this.#projects.values()].flatMap(({ loading }) => loading ?? []);
    if (this.#longestLimit !== undefined) limits.push({ limit: this.#longestLimit });
    // With neither, the last limit stands.
    const [heartbeatLimit = this.#heartbeatLimit] = limits.sort((a, b) => b.limit - a.limit);
    this.#heartbeatLimit = heartbeatLimit;
    void this.parent.tell({ kind: "alive", heartbeatLimit });
  }

  /** It fails the build that caused it or, failing that, the run. */
  #noteUncaught(error: unknown): void {
    const build = StepExecution.current?.build;
    if (build && !build.outcome) return build.fail(error);
    const { message, stack } = this.#describe(error);
    const fixture = this.#scope.idOf(StepExecution.current?.step);
    const heading = "Uncaught in the process that builds worker or run fixtures\n\n";
    this.#uncaught.push({ message: heading + message, stack: `Error: ${heading}${stack}`, fixture });
  }

  #replyFor(error: unknown, chain: readonly Step[]): Reply {
    const skip = SkipSignal.read(error);
    if (skip) return { skip };
    return {
      failure: {
        ...this.#describe(error),
        chain: chain.map(({ name = "", site }) => ({ name, stack: site.stack ?? "" })),
      },
    };
  }

  #describe(error: unknown): { message: string; stack: string } {
    const { text, frames } = describeThrown(error, this.#printer, this.globalConfig.rootDir);
    return { message: text.replace(/^Error: /, ""), stack: [text, ...frames].join("\n") };
  }
}
