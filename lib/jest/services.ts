import type { format } from "pretty-format";
import { Presenter } from "../diagnostics/presenter";
import { Printer } from "../diagnostics/printer";
import type { SharedStateDetector } from "../diagnostics/shared-state";
import type { Surroundings } from "../lifecycle/plan";
import { ExpectState } from "./expect-state";
import { FileErrors } from "./file-errors";
import type { Sandbox, TestFile } from "./test-file";

/** What the fixture tests of one file have in common. */
export interface Services extends Sandbox {
  readonly file: TestFile;
  readonly expectState: ExpectState;
  readonly printer: Printer;
  readonly presenter: Presenter;
  readonly fileErrors: FileErrors;
  readonly detector: SharedStateDetector | undefined;
  readonly surroundings: Surroundings;
}

// Printing is loaded now, outside the sandbox. By the time of a failure, the test may have mocked fs.
export function servicesFor(file: TestFile, sandbox: Sandbox): Services {
  const printer = new Printer((file.jest.fromCircus("pretty-format") as { format: typeof format }).format);
  const presenter = new Presenter(printer, file.projectConfig.rootDir);
  const fileErrors = new FileErrors(sandbox.state, presenter);
  const detector = file.options.detectSharedState ? newDetector() : undefined;
  const surroundings: Surroundings = {
    realm: sandbox.realm,
    seed: file.globalConfig.seed,
    adopt: (cleanUp) => fileErrors.adopt(cleanUp),
    takeUnthrownErrors: undefined,
    printFixture: file.options.showFixture ? (fixture): string => printer.fixture(fixture) : undefined,
    auditFixture: detector?.audit.bind(detector),
  };
  const expectState = new ExpectState(sandbox.globals);
  return { ...sandbox, file, expectState, printer, presenter, fileErrors, detector, surroundings };
}

function newDetector(): SharedStateDetector {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded only if the option is set
  const loaded = require("../diagnostics/shared-state") as typeof import("../diagnostics/shared-state");
  return new loaded.SharedStateDetector();
}
