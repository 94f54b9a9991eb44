import { readFileSync } from "node:fs";
import path from "node:path";
import type { ResolveOptions } from "../../host/jest/resolver";
import type { SelectionRequest } from "../../host/jest/selection";
import { importsOf } from "../../util/module-lexer";
import { CODE_FILE, isInstalled, TYPESCRIPT_FILE } from "../../util/paths";
import type { Resolution } from "../loader/resolution";
import { isPath } from "../loader/tsconfig-paths";

/** A file that some test needs. */
export interface Module {
  readonly file: string;
  /** Empty for a file that is not code. */
  readonly text: string;
  readonly names: readonly string[];
  readonly dependencies: string[];
  readonly hasUnresolvedName: boolean;
}

const REQUIRING: ResolveOptions = { conditions: ["require", "node", "default"] };
const IMPORTING: ResolveOptions = { conditions: ["import", "browser", "default"] };
// This only spares most files the lexer. Jest leaves such imports out.
const MAY_IMPORT_TYPES = /\b(import|export)\s+type\b/;

/** The files that `roots` need, at any depth, and inside or outside Jest's own roots. */
export class ModuleGraph {
  readonly modules: Map<string, Module> = new Map();
  readonly #importers: Map<string, string[]> = new Map();
  /** The manual mocks that stand beside a module, by that module's path without its extension. */
  readonly #mocks: Map<string, string[]> = new Map();

  constructor(
    roots: readonly string[],
    private readonly request: SelectionRequest,
    private readonly resolution: Resolution,
    private readonly followsTypes: boolean,
  ) {
    for (const file of request.files) {
      const folder = path.dirname(file);
      if (path.basename(folder) === "__mocks__")
        append(this.#mocks, withoutExtension(path.join(folder, "..", path.basename(file))), file);
    }
    const reached = new Set(roots);
    for (const file of reached) {
      if (isInstalled(file)) continue;
      const module = this.#read(file);
      this.modules.set(file, module);
      for (const dependency of module.dependencies) {
        reached.add(dependency);
        append(this.#importers, dependency, file);
      }
    }
  }

  /** Those files, and all that import one of them at any depth. */
  withImporters(files: Iterable<string>): Set<string> {
    const found = new Set(files);
    for (const file of found) for (const importer of this.#importers.get(file) ?? []) found.add(importer);
    return found;
  }

  #read(file: string): Module {
    const text = CODE_FILE.test(file) ? readOrEmpty(file) : "";
    const names = this.#namesIn(file, text);
    const { resolver } = this.request;
    const dependencies: string[] = [];
    let hasUnresolvedName = false;
    this.resolution.noteBuiltinsAliasedIn(file);
    for (const name of names) {
      // A mock in the root's __mocks__ folder goes by the name.
      const mock = isPath(name)
        ? undefined
        : orUndefined(() => resolver.getMockModule(file, name, REQUIRING));
      if (mock) dependencies.push(mock);
      if (resolver.isCoreModule(name)) continue;
      const required = orUndefined(() => resolver.resolveModule(file, name, REQUIRING));
      const mayDiffer = !isPath(name) && !(required && isInstalled(required));
      const imported = mayDiffer
        ? orUndefined(() => resolver.resolveModule(file, name, IMPORTING))
        : undefined;
      hasUnresolvedName ||= !required && !imported;
      for (const each of [required, imported])
        if (each) dependencies.push(each, ...(this.#mocks.get(withoutExtension(each)) ?? []));
    }
    return { file, text, names, dependencies, hasUnresolvedName };
  }

  #namesIn(file: string, text: string): readonly string[] {
    const known = this.request.namesIn(file);
    if (!known)
      return text ? (require("./syntax") as typeof import("./syntax")).namesRequiredIn(text, file) : [];
    if (!this.followsTypes || !TYPESCRIPT_FILE.test(file) || !MAY_IMPORT_TYPES.test(text)) return known;
    return [...new Set([...known, ...importsOf(text, file).map(({ name }) => name)])];
  }
}

export function withoutExtension(file: string): string {
  return file.slice(0, file.length - path.extname(file).length);
}

function readOrEmpty(file: string): string {
  return orUndefined(() => readFileSync(file, "utf8")) ?? "";
}

/** What goes wrong here is for the run of the tests to report. */
function orUndefined(work: () => string | null): string | undefined {
  try {
    return work() ?? undefined;
  } catch {
    return undefined;
  }
}

function append(lists: Map<string, string[]>, key: string, item: string): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
