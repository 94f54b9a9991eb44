import { Turn } from "../../lifecycle/steps/turn";
import { labelOf, type Step } from "../../model/context";
import { NOT_SET_UP } from "../errors/running-tests";
import type { Services } from "../services";

/** What `forEachTest` returns: a function that gives the running test's value. */
export function getterFor(step: Step, { running, realm }: Services): () => unknown {
  return function value(): unknown {
    const turn = Turn.current;
    // Code that an earlier test or a wider fixture started, such as a server's handler, serves the running test.
    const isOwn =
      turn && (turn.expiry || !(turn.run.plan.body.kind === "test" ? turn.run.ended : turn.finished));
    const run = isOwn ? turn.run : (running.old?.run ?? running.alone);
    if (run?.provided?.has(step)) return run.provided.get(step);
    if (run && run === running.old?.run && running.old.entry.errors.includes(NOT_SET_UP)) throw NOT_SET_UP;
    const error = new realm.Error(
      `The fixture "${step.name}" has no value here. forEachTest() gives it to each running test of ${labelOf(step.context)}: ` +
        "in the test, in Jest's beforeEach and afterEach round Jest's own tests, and in the steps of a fixture test. " +
        "It has none while tests are declared, in beforeAll or afterAll, in a wider fixture, or in Jest's hooks round a fixture test.",
    );
    realm.Error.captureStackTrace(error, value);
    throw error;
  };
}
