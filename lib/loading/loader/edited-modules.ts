import type { Config } from "@jest/types";
import type { Runtime, V8Result } from "../../host/jest/runtime";
import { offsetBefore, type Edit } from "../../util/text";
import { lazy, unmocked } from "../../util/unmocked";

/** A module whose code runs in another form than Jest has. */
export interface Edited {
  /** What Jest has. */
  readonly given: string;
  /** The edits are seldom needed, so they are worked out again. */
  edits(): readonly Edit[];
  /** For an ES module, the length of what stands before its code, and how the names start that it was given. */
  readonly wrapper?: { readonly length: number; readonly prefix: string };
  /** The source map for its edits, by the path of the transform's own. */
  readonly maps: Map<string | undefined, string | undefined>;
}

const sourceMaps = lazy(() => require("./es-modules/source-map") as typeof import("./es-modules/source-map"));

/** Keeps the positions in stack traces, inline snapshots and V8's coverage true for one test file's edited modules. */
export class EditedModules {
  readonly #edited: Map<string, Edited> = new Map();

  constructor(runtime: Runtime, config: Config.ProjectConfig) {
    addSourceMaps(runtime.getSourceMaps(), this.#edited, config);
    const coverage = runtime.getAllV8CoverageInfoCopy.bind(runtime);
    runtime.getAllV8CoverageInfoCopy = (): V8Result[] => coverage().map((each) => this.#beforeEdits(each));
  }

  add(file: string, edited: Edited): void {
    this.#edited.set(file, edited);
  }

  #beforeEdits({ result, codeTransformResult }: V8Result): V8Result {
    const edited = this.#edited.get(result.url);
    if (!edited) return { result, codeTransformResult };
    const { given, wrapper } = edited;
    const edits = edited.edits();
    // Jest 29 has a wrapper of its own, whose length it takes off later.
    const jests = codeTransformResult?.wrapperLength ?? 0;
    const start = wrapper?.length ?? jests;
    const moved = (offset: number): number =>
      jests + Math.min(given.length, offsetBefore(edits, Math.max(0, offset - start)));
    const functions = result.functions
      .filter(({ functionName }) => !wrapper || !functionName.startsWith(wrapper.prefix))
      .map((each) => ({
        ...each,
        ranges: each.ranges.map((range) => ({
          ...range,
          startOffset: moved(range.startOffset),
          endOffset: moved(range.endOffset),
        })),
      }))
      // What the edits added has no extent left.
      .filter(({ ranges: [whole] }) => whole && whole.endOffset > whole.startOffset)
      .map((each) => ({
        ...each,
        ranges: each.ranges.filter((range) => range.endOffset > range.startOffset),
      }));
    return { result: { ...result, functions }, codeTransformResult };
  }
}

/** The maps outlive the test file, in source-map-support, so this closure must not share a scope with the runtime. */
function addSourceMaps(
  maps: Map<string, string>,
  modules: ReadonlyMap<string, Edited>,
  config: Config.ProjectConfig,
): void {
  const transformsMap = maps.get.bind(maps);
  // A map is written only when a stack trace first passes through its module.
  maps.get = (file): string | undefined => {
    const base = transformsMap(file) || undefined;
    const edited = modules.get(file);
    if (edited && !edited.maps.has(base)) edited.maps.set(base, mapFor(config, file, edited, base));
    return edited?.maps.get(base) ?? transformsMap(file);
  };
}

function mapFor(
  config: Config.ProjectConfig,
  file: string,
  edited: Edited,
  base: string | undefined,
): string | undefined {
  try {
    return unmocked(() =>
      sourceMaps().writeSourceMap(config, file, edited.given, () => edited.edits(), base),
    );
  } catch {
    // Without it, only columns are off. This runs while a stack is made, and must not throw.
    return undefined;
  }
}
