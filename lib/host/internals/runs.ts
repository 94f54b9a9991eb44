import type { TransformOptions } from "@jest/transform";
import type { Config } from "@jest/types";
import { projectJest } from "../project-jest";
import { resolverClass } from "./resolver";

interface ScriptTransformer {
  readonly _cache?: { readonly transformedFiles?: Map<unknown, unknown> };
}

/** In watch mode, one process may serve many runs. Jest announces none, but each starts with this call. */
export function onNewRun(listener: () => void): void {
  const resolver = resolverClass();
  const clear = resolver.clearDefaultResolverCache.bind(resolver);
  resolver.clearDefaultResolverCache = (): void => {
    clear();
    listener();
  };
}

/** Empties the transforms that Jest holds in memory for a project. */
export function forgetTransforms(config: Config.ProjectConfig): void {
  const { createScriptTransformer } = projectJest(config.rootDir).fromRunner("@jest/transform") as {
    createScriptTransformer: (config: unknown) => Promise<ScriptTransformer>;
  };
  void createScriptTransformer(config).then(({ _cache }) => _cache?.transformedFiles?.clear());
}

/** Jest reads the test file before any other, so this is the test file if the transformer serves one. */
export function firstFileRead({ cacheFS }: Pick<TransformOptions, "cacheFS">): string | undefined {
  const [first] = cacheFS.keys();
  return first;
}
