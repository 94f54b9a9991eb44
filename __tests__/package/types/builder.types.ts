// Compiled by types.test.js, never run.
import { expectTypeOf } from "expect-type";
import {
  assume,
  rootContext,
  type ContextBuilder,
  type TestBuilder,
  type TestInfo,
  type TestNode,
} from "minutest-jest";
import fc from "minutest-jest/fast-check";

interface Lists {
  source: string[];
  kind: "a" | "b";
}

rootContext<Lists>("verbs", (b) => {
  b.fixture(async () => ({ source: [], kind: "a" }));
  b.deriveFixture((parent) => ({ ...parent, source: [], kind: "b" }));
  b.updateFixture(async (f) => f);
  b.test("this", function (f, t) {
    expectTypeOf([this, f]).toEqualTypeOf<Lists[]>();
    expectTypeOf(t).toEqualTypeOf<TestInfo>();
    expectTypeOf(t.use({ close() {}, port: 1 }).port).toBeNumber();
    // @ts-expect-error nothing closes it
    t.use({ port: 1 });
  });
  // @ts-expect-error a missing field
  b.fixture(() => ({ sauce: [], kind: "a" }));
  // @ts-expect-error a misspelt field beside a spread
  b.deriveFixture((parent) => ({ ...parent, sauce: [] }));
  // @ts-expect-error the same, async
  b.updateFixture(async (f) => ({ ...f, sauce: [] }));
  // @ts-expect-error no result
  b.test.returning("t", () => {});
  // @ts-expect-error a misspelt field
  b.after(({ sauce }) => sauce);
  // @ts-expect-error done is not supported
  b.test("t", (done) => done());

  b.test.skip.each([
    [1, "a"],
    [2, "b"],
  ])("t", (_, n, s, t) => expectTypeOf({ n, s, t }).toEqualTypeOf<{ n: number; s: string; t: TestInfo }>());
  b.test.concurrent.failing.each([{ n: 1 }])("t", (_, { n }) => expectTypeOf(n).toBeNumber());
  b.context.each([1, 2])("c", ({ test }, n) => test("t", (f) => f.source[n]));
  b.transform((node) => [node, { ...node, mode: "skip", body: (f, t) => node.body(f, t) }]);
  // @ts-expect-error a transform reaches contexts of other types
  b.transform((node: TestNode<Lists>) => node);
  expectTypeOf(b.shared(async () => 1)).toEqualTypeOf<() => Promise<number>>();
  b.derivedContext(
    "d",
    async (parent) => parent.source.length,
    (inner) => expectTypeOf(inner).toEqualTypeOf<ContextBuilder<number>>(),
  );

  b.theory("t", { n: [1], s: new Set("a") }, (_, v) =>
    expectTypeOf(v).toEqualTypeOf<{ n: number; s: string }>(),
  );
  b.property.only("p", { s: fc.array(fc.string()) }, (_, v) =>
    expectTypeOf(v).toEqualTypeOf<{ s: string[] }>(),
  );
  // @ts-expect-error not iterable
  b.theory("t", { n: 1 }, () => {});
  // @ts-expect-error not an arbitrary
  b.property("p", { n: [1] }, () => {});
  b.scenario("s", (s) =>
    s
      .When("w", async (f) => f.kind)
      .Then("t", (_, result) => expectTypeOf(result).toEqualTypeOf<"a" | "b">())
      .And("a", (_, result) => expectTypeOf(result).toEqualTypeOf<"a" | "b">()),
  );
});

function contract(b: TestBuilder<{ source: readonly string[] }>) {
  b.context("c", (inner) => inner.test("t", (f) => f.source));
  // @ts-expect-error a contract cannot replace a fixture that may be richer than it knows
  b.fixture(() => ({ source: [] }));
  // @ts-expect-error nor this way
  b.test.returning("t", (f) => f);
}
rootContext("richer", async () => ({ source: ["a"], extra: 1 }), contract);
rootContext<Lists>("declared", (b) => contract(b));
// @ts-expect-error a poorer fixture
rootContext<{ extra: number }>("poorer", contract);
// @ts-expect-error there is no fixture
rootContext("void", ({ test }) => test("t", (f) => f.source));

export function generic<F, C>(
  b: ContextBuilder<F>,
  c: ContextBuilder<{ item: C; n: number }>,
  make: () => F,
) {
  b.fixture(make);
  b.deriveFixture((parent) => parent);
  c.deriveFixture((parent) => ({ ...parent, n: 1 }));
}

export function narrows(value: string | undefined): string {
  assume(value !== undefined);
  return value;
}

rootContext("rows of several tuple types", ({ test }) => {
  test.each([["a", 1] as const, ["b", 2] as const])("%s", (_, text, n) => {
    expectTypeOf([text, n] as const).toEqualTypeOf<readonly ["a" | "b", 1 | 2]>();
  });
});
