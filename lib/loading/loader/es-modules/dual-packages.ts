import type { Runtime } from "../../../host/jest/runtime";
import type { ModuleRequest } from "./module-shape";
import { isMarked, type Namespaces } from "./namespaces";

function packageOf(specifier: string): string {
  return specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
}

/** Packages with one build for `require` and one for `import`. A test gets the first, so sharing that keeps to one copy. */
export class DualPackages {
  readonly #entryPoints: Map<string, Set<string>> = new Map();
  readonly #runForEffects: Set<string> = new Set();

  constructor(
    private readonly runtime: Runtime,
    private readonly namespaces: Namespaces,
  ) {}

  /** While a graph is linked. */
  note({ specifier, isForEffects }: ModuleRequest): void {
    const name = packageOf(specifier);
    this.#entryPoints.set(name, (this.#entryPoints.get(name) ?? new Set<string>()).add(specifier));
    if (isForEffects) this.#runForEffects.add(name);
  }

  /** The namespace of the `require` build, unless the `import` build has to be used. */
  requireBuild(from: string, { specifier, names }: ModuleRequest): object | undefined {
    // One entry point is run to set another up. As CommonJS, each is often a bundle with a state of its own.
    const name = packageOf(specifier);
    if (this.#runForEffects.has(name) && (this.#entryPoints.get(name)?.size ?? 0) > 1) return undefined;
    let exported: unknown;
    try {
      exported = this.runtime.requireModuleOrMock(from, specifier);
    } catch {
      // Some exist only to say that the package must be imported.
      return undefined;
    }
    const members = Object(exported) as Record<string, unknown>;
    const has = (member: string): boolean =>
      member in members || (member === "default" && !isMarked(members));
    return names.every(has) ? this.namespaces.of(exported, () => "default" in members) : undefined;
  }
}
