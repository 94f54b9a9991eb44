import { describe, type TestBuilder } from "minutest-jest";
import fc from "minutest-jest/fast-check";
import { LinkedList } from "./linked-list";
import { moveInto, type Collection } from "./move-into";

interface Pair {
  source: string[] | Collection<string>;
  destination: string[] | Collection<string>;
}

// A contract is a function that takes a builder.
function movesEverything({ after, it, property }: TestBuilder<Pair>) {
  it("appends the source", ({ source, destination }) => {
    moveInto(source, destination);
    expect([...destination]).toEqual(["banana", "apple"]);
  });

  const digits = fc.uniqueArray(fc.nat().map(String));
  property("keeps any items in order", { more: digits }, ({ source, destination }, { more }) => {
    moveInto([...more], source);
    moveInto(source, destination);
    expect([...destination]).toEqual(["banana", "apple", ...more]);
  });

  after(({ source }) => expect([...source]).toEqual([]));
}

function pairOf<C>(make: (items: string[]) => C) {
  return () => ({ source: make(["apple"]), destination: make(["banana"]) });
}

const arrays = pairOf((items) => items);
const linkedLists = pairOf((items) => new LinkedList(items));
const sets = pairOf((items) => new Set(items));

describe("moveInto with arrays", arrays, movesEverything);
describe("moveInto with linked lists", linkedLists, movesEverything);
describe("moveInto with sets", sets, movesEverything);
