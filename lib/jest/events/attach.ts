import type { JestEnvironment } from "@jest/environment";
import { inSequence, type Handler } from "../../host/internals/handlers";
import { unmocked } from "../../util/unmocked";
import type { TestFile } from "../test-file";
import { watchVariables } from "../variables";
import { eventHandler } from "./event-handler";

// A registered symbol, since a monorepo may load two copies of this package.
const ATTACHED: unique symbol = Symbol.for("minutest-jest.attached");

type Marked = Handler & { [ATTACHED]?: true };

/** Adds our event handler to `environment`, once, and keeps the environment's own. */
export function attach(environment: JestEnvironment, describeFile: () => TestFile): void {
  const own = environment.handleTestEvent as Marked | undefined;
  if (own?.[ATTACHED]) return;
  watchVariables(environment.global);
  const ours = eventHandler(environment, unmocked(describeFile));
  const handler: Marked = own ? combined(own.bind(environment), ours) : ours;
  handler[ATTACHED] = true;
  environment.handleTestEvent = handler;
}

function combined(own: Handler, ours: Handler): Handler {
  const oursLast = inSequence(own, ours);
  const oursFirst = inSequence(ours, own);
  // Ours comes last here, to see any time limit that theirs sets, and first elsewhere, so theirs sees our results.
  return (event, state) => (event.name === "test_fn_start" ? oursLast : oursFirst)(event, state);
}
