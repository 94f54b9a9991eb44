import { types } from "node:util";
import type { ProjectJest } from "../host/project-jest";
import { unmocked } from "../util/unmocked";

type JestFunction = (this: object, done?: (reason?: unknown) => void) => unknown;

/** Calls a hook or test that was written for Jest, which may take `done` or be a generator. */
export function callAsJest(jest: ProjectJest, given: unknown, self: object): unknown {
  const fn = given as JestFunction;
  if (fn.length > 0) return callWithDone(fn, self);
  if (!types.isGeneratorFunction(fn)) return fn.call(self);
  const co = unmocked(() => jest.fromCircus("co") as { wrap(fn: unknown): JestFunction });
  return co.wrap(fn).call(self);
}

function callWithDone(fn: JestFunction, self: object): Promise<void> {
  return new Promise((resolve, reject) => {
    let calls = 0;
    const returned = fn.call(self, (reason) => {
      if (++calls > 1)
        reject(new Error("Expected done to be called once, but it was called multiple times."));
      // A moment later, so that a second call or a returned value still counts.
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the user's own reason
      else void Promise.resolve().then(() => (reason ? reject(reason) : resolve()));
    });
    if (returned !== undefined)
      reject(new Error("A hook or test cannot both take done and return something. Do one or the other."));
  });
}
