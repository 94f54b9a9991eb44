import type { Config } from "@jest/types";
import { timingsFolderOf } from "../../host/internals/reporter-options";
import { now } from "../../lifecycle/steps/clock";
import { Child } from "../child";
import { removeSocket } from "../leftovers";
import { failedWith, type Project, type Reply, type Request, type ScopeError } from "../protocol";
import type { Service } from "../serve";

/**
 * Gives each worker's scope, and the run's, a process of its own. Modules, variables, the working folder
 * and a blocked thread then belong to one scope, for Node itself and for native code too.
 */
export class Supervisor implements Service {
  readonly #projects: Map<string, Project> = new Map();
  readonly #children: Map<string | undefined, Child> = new Map();
  readonly #warned: Set<string> = new Set();
  /** Past the workers' tear-down, which may still ask for a run fixture. */
  #isOver: boolean = false;
  #isClosing: boolean = false;

  constructor(
    private readonly globalConfig: Config.GlobalConfig,
    private readonly socket: string,
    private readonly jestConfig: string,
  ) {
    const folder = timingsFolderOf(globalConfig);
    if (folder === undefined) return;
    const timesheet = new (
      require("../../diagnostics/timesheet") as typeof import("../../diagnostics/timesheet")
    ).Timesheet(folder);
    timesheet.addOverhead("(starting the process)", "run", now());
    timesheet.save();
  }

  addProject(project: Project): void {
    this.#projects.set(project.config.id, project);
  }

  readonly ask = async (request: Request): Promise<Reply> => {
    if (request.workerId === undefined ? this.#isOver : this.#isClosing)
      return failedWith("The test run has ended.");
    const describe = (): Project => this.#projects.get(request.project) as Project;
    return this.#childFor(request.workerId).ask(request, this.globalConfig, describe);
  };

  abort(): void {
    for (const child of this.#children.values()) child.abort();
  }

  async close(): Promise<readonly ScopeError[]> {
    this.#isClosing = true;
    const workers = [...this.#children].filter(([workerId]) => workerId !== undefined);
    const scopeErrors = await Promise.all(workers.map(([, child]) => child.close()));
    this.#isOver = true;
    return [...scopeErrors.flat(), ...((await this.#children.get(undefined)?.close()) ?? [])];
  }

  async leave(): Promise<void> {
    removeSocket(this.socket);
    await Promise.all([...this.#children.values()].map(({ gone }) => gone));
  }

  #childFor(workerId: string | undefined): Child {
    const child =
      this.#children.get(workerId) ??
      new Child({
        subject: `The process that builds ${workerId === undefined ? "the run" : `worker ${workerId}`}'s fixtures`,
        script: require.resolve("../process/main"),
        args: [this.jestConfig, workerId ?? ""],
        answer: this.ask,
        warn: (text): void => this.#warnOnce(text),
      });
    this.#children.set(workerId, child);
    return child;
  }

  /** Every scope loads the same set-up files. */
  #warnOnce(text: string): void {
    if (!this.#warned.has(text)) process.stderr.write(`minutest-jest warning: ${text}\n`);
    this.#warned.add(text);
  }
}
