import type { JestEnvironment } from "@jest/environment";
import type { TestEntry } from "../../../host/circus/entries";
import type { Observe } from "../../../jest/run/executor/protocol";
import { lazy, unmocked } from "../../../util/unmocked";
import type { Fact, Facts, Trial } from "../search/trials";
import { findLeftovers } from "./leftovers";

// Runs in the tests' process, for each trial.
export type Watch = Pick<Trial, "watched" | "remedy">;

export interface Notes {
  readonly facts?: Facts;
  /** What is left changed in the process once the file has ended. */
  readonly leftovers?: readonly string[];
}

const sandboxState = lazy(() => require("./facts") as typeof import("./facts"));

export const observe: Observe<Watch> = ({ watched, remedy }, { file }, note: (notes: Notes) => void) => {
  let beforeHooks: ReadonlyMap<string, Fact> = new Map();
  const readFacts = (entry: TestEntry, environment: JestEnvironment): Facts => {
    try {
      const leftovers = findLeftovers();
      return unmocked(() => sandboxState().factsFor(entry, environment, file.path, leftovers));
    } catch {
      // The verdict stands without its cause.
      return [];
    }
  };
  return {
    handle(event, environment, position): void {
      if (event.name === "test_started") {
        if (remedy === "fakeTimers") environment.fakeTimersModern?.useFakeTimers();
        if (watched && position === watched) beforeHooks = new Map(readFacts(event.test, environment));
      } else if (event.name === "test_fn_start" && watched && position === watched) {
        // After its hooks, so that what they reset is not blamed.
        const facts = readFacts(event.test, environment);
        note({
          facts: facts.map(([name, fact]) => [
            name,
            { ...fact, isSetUp: beforeHooks.get(name)?.digest !== fact.digest },
          ]),
        });
      } else if (event.name === "test_done") {
        const page = environment.global as Partial<
          Record<"localStorage" | "sessionStorage", { clear(): void }>
        >;
        if (remedy === "realTimers") environment.fakeTimersModern?.useRealTimers();
        if (remedy === "clearStorage")
          for (const storage of [page.localStorage, page.sessionStorage]) storage?.clear();
      }
    },
    finish: (): void =>
      note({ leftovers: findLeftovers().map(({ name, from, to }) => `${name}, from ${from} to ${to}`) }),
  };
};
