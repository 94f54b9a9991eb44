import type { Config } from "@jest/types";
import { now } from "../../core/lifecycle/steps/clock";
import { timingsFolderOf } from "../../host/jest/config";
import { Timesheet } from "../file/watchers/timesheet";
import { removeSocket } from "./address";
import { Child } from "./child";
import { failedWith, type FixtureRequest, type Project, type Reply, type ScopeError } from "./protocol";
import { serve, type Service } from "./serve";

/**
 * Gives each worker's scope, and the run's, a process of its own. Modules, variables, the working folder
 * and a blocked thread then belong to one scope, for Node itself and for native code too.
 */
export class Supervisor implements Service {
  readonly #projects: Map<string, Project> = new Map();
  readonly #children: Map<string | undefined, Child> = new Map();
  readonly #warned: Set<string> = new Set();
  /** Past the workers' tear-down, which may still ask for a run fixture. */
  #isOver = false;
  #isClosing = false;

  constructor(
    private readonly globalConfig: Config.GlobalConfig,
    private readonly socket: string,
    private readonly jestConfig: string,
  ) {
    const folder = timingsFolderOf(globalConfig);
    if (folder === undefined) return;
    const timesheet = new Timesheet(folder);
    timesheet.addOverhead("(starting the process)", "run", now());
    timesheet.save();
  }

  addProject(project: Project): void {
    this.#projects.set(project.config.id, project);
  }

  readonly ask = async (request: FixtureRequest): Promise<Reply> => {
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
        script: require.resolve("./process/main"),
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

// Runs none of the user's code, so it is never blocked. It outlives Jest for as long as the tear-down takes.

const [socket = "", jestConfig = ""] = process.argv.slice(2);
serve((globalConfig) => new Supervisor(globalConfig, socket, jestConfig));
