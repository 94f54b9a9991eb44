// Jest's `dependencyExtractor`, for a config in JSON. No other setting of ours is loaded before Jest picks its tests.
import { prepareProjectsOf } from "./loading/main-process";

const extractor: object = {
  extract: (code: string, _file: string, extract: (code: string) => Iterable<string>): Iterable<string> =>
    extract(code),
  // Only the main process calls this.
  getCacheKey(): string {
    prepareProjectsOf(require.resolve("./runtime"));
    return "";
  },
};

export = extractor;
