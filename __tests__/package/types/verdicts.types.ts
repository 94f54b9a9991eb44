import { describe, type ContextBuilder, type TestBuilder } from "minutest-jest";
import fc from "minutest-jest/fast-check";
import { expectTypeOf } from "expect-type";

declare const anything: any; // eslint-disable-line @typescript-eslint/no-explicit-any
declare const unknown: unknown;

describe(
  "a check that may give undefined",
  () => ["tea"],
  ({ it, theory, property, stateful, scenario }) => {
    // @ts-expect-error -- a boolean or undefined
    theory("a", { s: ["t"] }, (xs, { s }) => xs[0]?.startsWith(s) && xs.at(0)?.startsWith(s));
    // @ts-expect-error -- the same, awaited
    property("b", { s: fc.string() }, async (xs, { s }) => xs.at(0)?.startsWith(s));
    // @ts-expect-error -- a match, null or undefined
    theory("c", { s: ["t"] }, (xs, { s }) => xs.at(0)?.match(s));
    stateful("d", (s) =>
      s
        // @ts-expect-error -- in a rule
        .rule("r", {}, (xs) => xs.at(0)?.startsWith("t"))
        // @ts-expect-error -- in an invariant
        .invariant("i", (xs) => xs.at(0)?.startsWith("t")),
    );
    scenario("e", (s) =>
      s
        .When("w", (xs) => xs.at(0)?.startsWith("t"))
        .And("after a When", (xs) => xs.at(0)?.startsWith("t"))
        // @ts-expect-error -- in a Then
        .Then("t", (xs) => xs.at(0)?.startsWith("t"))
        // @ts-expect-error -- and after one
        .And("after a Then", (xs) => xs.at(0)?.startsWith("t")),
    );
    // @ts-expect-error -- in a soft check
    it("f", (xs, t) => t.soft(() => xs.at(0)?.startsWith("t")));
    it("is fine in a test's body", (xs) => xs.at(0)?.startsWith("t"));

    theory("void", { s: ["t"] }, (xs, { s }) => expect(xs).toContain(s));
    theory("void or a verdict", { s: ["t"] }, (xs, { s }) => xs.length > 0 && expect(xs).toContain(s));
    theory("nothing", { s: ["t"] }, () => undefined);
    theory("a verdict", { s: ["t"] }, async (xs, { s }) => xs.includes(s));
    theory("any", { s: ["t"] }, () => anything);
    theory("unknown", { s: ["t"] }, () => unknown);
    theory("never", { s: ["t"] }, (_, __, t) => t.skip());
    stateful("a value or undefined", (s) => s.rule("pop", {}, (xs) => xs.pop()));
  },
);

export function generic<T>({ theory, it }: TestBuilder<{ get(): T; find(): Promise<T | undefined> }>) {
  theory("a type parameter", { n: [1] }, (box) => box.get());
  theory("or undefined", { n: [1] }, (box) => box.find());
  it("in a soft check", (box, t) => t.soft(() => box.get()));
}

class Counter {
  #count = 0;
  add() {
    return ++this.#count;
  }
}

describe(
  "fields on a class's instance",
  () => new Counter(),
  ({ describe }) => {
    describe("keep its type", { id: () => 1 }, (builder) => {
      expectTypeOf(builder).toEqualTypeOf<ContextBuilder<Counter & { id: number }>>();
    });
  },
);
