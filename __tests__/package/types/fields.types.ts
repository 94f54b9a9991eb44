import { expectTypeOf } from "expect-type";
import {
  defineFixture,
  forAllTests,
  rootContext,
  type ContextBuilder,
  type TestBuilder,
} from "minutest-jest";
import fc from "minutest-jest/fast-check";

const clock = defineFixture("clock", () => new Date(), { scope: "file" });
expectTypeOf(forAllTests(clock)).toEqualTypeOf<() => Date>();

function contract({ describe, scenario }: TestBuilder<{ id: number }>): void {
  describe("d", { name: ({ id }) => `${id}` }, ({ it }) => it("t", ({ id, name }) => id + name.length));
  scenario("s", (s) => s.Given("g", { next: ({ id }) => id + 1 }).Then("t", ({ id, next }) => next > id));
}

export function generic<F extends { id: number }>({ describe }: ContextBuilder<F>): void {
  describe("d", { name: ({ id }) => `${id}` }, ({ it }) => it("t", ({ id, name }) => id + name.length));
}

rootContext(
  "c",
  () => ({ id: 1, tags: ["a"] }),
  (builder) => {
    const { approve, describe, scenario, stateful, theory } = builder;
    contract(builder);
    describe(
      "d",
      { clock, size: async ({ tags }, t) => tags.length + t.attempt, id: () => "new" },
      ({ it, updateFixture }) => {
        it("t", (f) =>
          expectTypeOf(f).toEqualTypeOf<{ id: string; tags: string[]; clock: Date; size: number }>());
        updateFixture((f) => ({ ...f, size: 0 }));
      },
    );
    describe.skip("d", clock, ({ it }) => it("t", (f) => expectTypeOf(f).toEqualTypeOf<Date>()));
    // @ts-expect-error A field is a function, not a value.
    describe("d", { size: 1 }, () => {});
    // @ts-expect-error A field sees the parent, not the fields before it.
    describe("d", { a: () => 1, b: ({ a }) => a }, () => {});

    scenario.each([["tea", 2]])("%s", (s, item, price) =>
      s
        .Given(item, { price: () => price, clock })
        .And("b", { total: ({ price, id }) => price * id })
        .When("c", ({ total }) => [total])
        .Given("d", ({ clock }, result, t) =>
          expectTypeOf([clock, result, t.name] as const).toEqualTypeOf<readonly [Date, number[], string]>(),
        )
        .Then("e", () => true)
        // @ts-expect-error Only a Given and its And add fields.
        .And("f", { late: () => 1 }),
    );

    stateful(
      "s",
      (s) =>
        s
          .rule("r", { n: fc.nat(), word: fc.string() }, ({ id }, values, t) => {
            expectTypeOf(values).toEqualTypeOf<{ n: number; word: string }>();
            t.label(`${id}`);
          })
          // @ts-expect-error It has no such value.
          .rule("none", {}, (_, { n }) => n)
          .invariant("i", ({ tags }) => tags.length > 0),
      { steps: 5, cover: { a: 1 } },
    );
    theory("t", { n: [1] }, () => true, { cover: ["a"] });
    approve("a", "*.md", ({ id }, { text, bytes, path }) => [id, text.length, bytes[0], path.length], {
      extension: ".html",
    });
  },
);

rootContext("with no fixture", ({ describe, scenario }) => {
  describe("d", { n: () => 1 }, ({ it }) => it("t", (f) => expectTypeOf(f).toEqualTypeOf<{ n: number }>()));
  scenario("s", (s) => s.Given("g", { n: () => 1 }).Then("t", ({ n }) => n > 0));
});

// A wrapper that is typed from a verb gets its plainest form.
type Steps = Parameters<Parameters<TestBuilder<number>["scenario"]>[1]>[0];
export const given: Parameters<Steps["Given"]> = ["g", (n) => n.toFixed()];
export const nested: Parameters<ContextBuilder<number>["context"]> = ["c", () => {}];
export const derived: Parameters<TestBuilder<number>["derivedContext"]> = ["d", (n) => n.toFixed(), () => {}];
