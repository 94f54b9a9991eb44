import type { Config } from "@jest/types";
import type { format } from "pretty-format";
import { Presenter } from "../diagnostics/presenter";
import { Printer } from "../diagnostics/printer";
import { describeThrown } from "../diagnostics/thrown";
import { projectJest } from "../jest/project-jest";
import { SkipSignal } from "../lifecycle/skip";
import { Turn } from "../lifecycle/turn";
import type { Step } from "../model/context";
import { ProjectModules } from "./modules";
import { failedWith, type Project, type Reply, type Request, type Trouble } from "./protocol";
import { WideScopes } from "./wide-scopes";

// Compiling a module blocks the thread, and no fixture's limit covers it.
const LOADING_LIMIT_MS: number = 300_000;

/** What the scope process does: builds the fixtures that are asked for, and closes them at the end. */
export class ScopeService {
  readonly #projects: Map<string, ProjectModules> = new Map();
  readonly #scopes: WideScopes;
  readonly #printer: Printer;
  readonly #uncaught: Trouble[] = [];
  #first: Request | undefined;
  #loading: number = 0;
  #isClosing: boolean = false;

  constructor(
    private readonly globalConfig: Config.GlobalConfig,
    private readonly onPatienceChange: () => void,
  ) {
    this.#scopes = new WideScopes(globalConfig.seed);
    this.#printer = new Printer(
      (projectJest(globalConfig.rootDir).fromCircus("pretty-format") as { format: typeof format }).format,
    );
  }

  /** For how long any step may rightly block the thread. */
  get patience(): number {
    const limits = [...this.#projects.values()]
      .flatMap(({ definitions }) => [...definitions.values()])
      .map(({ module, step }) => (module && step.timeout) || 0);
    return Math.max(this.#loading > 0 || limits.length === 0 ? LOADING_LIMIT_MS : 0, ...limits);
  }

  addProject(project: Project): void {
    this.#projects.set(
      project.config.id,
      new ProjectModules(project, this.globalConfig, () => this.#scopes.currentWorker ?? "1"),
    );
  }

  async ask(request: Request): Promise<Reply> {
    this.#first ??= request;
    this.#loading++;
    this.onPatienceChange();
    try {
      const modules = this.#projects.get(request.project) as ProjectModules;
      const definition = await modules.find(request).finally(() => {
        this.#loading--;
        this.onPatienceChange();
      });
      if (this.#isClosing) return failedWith("The test run has ended.");
      const built = await this.#scopes.build(definition, request.workerId);
      return "bytes" in built ? { value: built.bytes } : this.#replyFor(built.error, built.chain);
    } catch (error) {
      return this.#replyFor(error, []);
    }
  }

  /** It fails the build that caused it or, failing that, the run. */
  noteUncaught(error: unknown): void {
    const build = Turn.current?.build;
    if (build && !build.outcome) return build.fail(error);
    const { message, stack } = this.#describe(error);
    const heading = "Uncaught in the process that builds worker and run fixtures\n\n";
    this.#uncaught.push(this.#trouble(Turn.current?.step, heading + message, `Error: ${heading}${stack}`));
  }

  async close(): Promise<Trouble[]> {
    this.#isClosing = true;
    await this.#scopes.close();
    const presenter = new Presenter(this.#printer, this.globalConfig.rootDir);
    const troubles = this.#scopes.failures.flatMap((failure) =>
      presenter
        .present([failure])
        .map(({ message, stack = "" }) => this.#trouble(failure.step, message, stack)),
    );
    return [...this.#uncaught, ...troubles];
  }

  #trouble(step: Step | undefined, message: string, stack: string): Trouble {
    for (const [project, { definitions }] of this.#projects) {
      for (const { module, step: own } of definitions.values()) {
        if (module && own.site === step?.site) return { project, module, message, stack };
      }
    }
    return { project: this.#first?.project ?? "", module: this.#first?.module ?? "", message, stack };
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
