import type { Config } from "@jest/types";
import { definitionOf } from "../builder/definitions";
import { falseAssumption } from "../lifecycle/assumption";
import type { Definition } from "../model/definition";
import type { Host } from "../types/host";
import type { Project, Request } from "./protocol";
import { openSandbox, type Load } from "./sandbox";

export function keyOf({ module, name }: Pick<Definition, "module" | "name">): string {
  return JSON.stringify([module, name]);
}

/** One project's modules, loaded for the fixtures that they declare. */
export class ProjectModules {
  readonly definitions: Map<string, Definition> = new Map();
  readonly #loads: Map<string, Promise<unknown>> = new Map();
  #sandbox: Promise<Load> | undefined;
  #lastLoad: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly project: Project,
    private readonly globalConfig: Config.GlobalConfig,
    private readonly workerId: () => string,
  ) {}

  async find(request: Request): Promise<Definition> {
    if (!this.definitions.has(keyOf(request))) await this.#load(request.module);
    const definition = this.definitions.get(keyOf(request));
    if (definition) return definition;
    const message =
      `${request.module} did not declare "${request.name}" when it was loaded by itself, to build that fixture. ` +
      "Declare it whatever the test file, the mocks or the environment are, under a name that does not vary.";
    throw Object.assign(new Error(message), { stack: undefined });
  }

  /** Once, since a module that threw may have had effects, and in turn, since Jest cannot link two ES modules at once. */
  #load(module: string): Promise<unknown> {
    const host: Host = {
      rootContext: () => undefined,
      falseAssumption,
      define: (declaration) => {
        const definition = definitionOf(declaration, "");
        this.definitions.set(keyOf(definition), definition);
      },
    };
    const sandbox = (this.#sandbox ??= openSandbox(this.project, this.globalConfig, host, this.workerId));
    const load =
      this.#loads.get(module) ??
      Promise.all([sandbox, this.#lastLoad]).then(([loadModule]) => loadModule(module));
    this.#loads.set(module, load);
    this.#lastLoad = Promise.allSettled([this.#lastLoad, load]);
    return load;
  }
}
