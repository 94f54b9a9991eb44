// What `core/` is handed of Jest's, in a test file and in the process of a worker or run scope alike.
import { definitionOf } from "../../core/builder/named-fixtures";
import { Printer, type Format } from "../../core/diagnostics/printer";
import { nameAsyncCaller } from "../../core/lifecycle/steps/coroutine";
import type { Definition } from "../../core/model/context";
import type { Declaration } from "../../core/types/host";
import { mockStateOf } from "../../host/jest/mocks";
import { projectJest } from "../../host/jest/project-jest";
import { loadingModule, TEST_CALLER } from "../../host/jest/stack-frames";
import { unmocked } from "../../util/unmocked";

nameAsyncCaller(TEST_CALLER);

/** `testFile` is empty where no test file is running. */
export function readDefinition(declaration: Declaration, testFile = ""): Definition {
  return definitionOf(declaration, { testFile, findModule: loadingModule });
}

export function createPrinter(rootDir?: string): Printer {
  const prettyFormat = unmocked(() => projectJest(rootDir).fromCircus("pretty-format") as { format: Format });
  return new Printer(prettyFormat.format, mockStateOf);
}
