import type { SyncTransformer, TransformerCreator } from "@jest/transform";

type Transformer = Required<
  Pick<SyncTransformer, "getCacheKey" | "getCacheKeyAsync" | "process" | "processAsync">
>;

interface LazyOptions {
  /** Where the project's ts-jest is. */
  readonly tsJest: string;
  readonly useESM?: boolean;
}

/** ts-jest, loaded at the first TypeScript file. Jest would load it, and the compiler, even for a run with none. */
function createTransformer({ tsJest, ...options }: LazyOptions): Transformer {
  let transformer: Transformer | undefined;
  const loaded = (): Transformer => {
    if (transformer) return transformer;
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
    const factory = require(tsJest) as { default: { createTransformer: TransformerCreator<Transformer> } };
    return (transformer = factory.default.createTransformer(options) as Transformer);
  };
  return {
    getCacheKey: (...args) => loaded().getCacheKey(...args),
    getCacheKeyAsync: (...args) => loaded().getCacheKeyAsync(...args),
    process: (...args) => loaded().process(...args),
    processAsync: (...args) => loaded().processAsync(...args),
  };
}

export = { createTransformer };
