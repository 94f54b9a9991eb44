import type { Config } from "@jest/types";
import path from "node:path";
import { TYPESCRIPT_FILE } from "../../util/paths";
import { unmocked } from "../../util/unmocked";

const CHOSEN_COMPILER: string = path.join(__dirname, "chosen-compiler.js");

let isLoaded = false;

/**
 * Loads the compiler that the preset will choose, before Jest starts the test file's clock. Jest starts workers for a
 * small suite if any file took over a second, and loading TypeScript can take that long.
 */
export function loadCompilerAhead(config: Config.ProjectConfig, testPath: string): void {
  if (isLoaded) return;
  const file = [...config.setupFiles, ...config.setupFilesAfterEnv, testPath].find((each) =>
    TYPESCRIPT_FILE.test(each),
  );
  if (!file || config.transform.find(([pattern]) => new RegExp(pattern).test(file))?.[1] !== CHOSEN_COMPILER)
    return;
  isLoaded = true;
  try {
    unmocked(() =>
      (require("./compilers") as typeof import("./compilers")).choiceFor(config, path.dirname(file))(false),
    );
  } catch {
    // The error comes again when the file is compiled.
  }
}
