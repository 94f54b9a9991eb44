// Compiled by types.test.js, never run.
import { expectTypeOf } from "expect-type";
import { defineFixture, describe, type NamedFixture, type TestBuilder } from "minutest-jest";
import fc from "minutest-jest/fast-check";

const mixed = defineFixture.each("mixed", { text: () => "a", count: async (t) => t.attempt });
expectTypeOf(mixed).returns.resolves.toEqualTypeOf<string | number>();
expectTypeOf(mixed).toExtend<NamedFixture<string | number>>();

const items = defineFixture.each<Iterable<string>>("items", {
  array: () => ["a"],
  set: async () => new Set("a"),
});
expectTypeOf(items).returns.resolves.toEqualTypeOf<Iterable<string>>();
// @ts-expect-error A variant of another type.
defineFixture.each<string>("text", { a: () => "a", b: () => 1 });
// @ts-expect-error A value in place of a factory.
defineFixture.each("text", { a: "a" });

describe("fields in a root", { mixed, n: async () => 1 }, ({ it, override, stateful }) => {
  it("t", (f, t) => {
    expectTypeOf(f).toEqualTypeOf<{ mixed: string | number; n: number }>();
    expectTypeOf(t.variants.mixed).toBeString();
    expectTypeOf(t.use(jest.spyOn(Date, "now")).mockReturnValue).toBeFunction();
  });
  override(mixed, "text");
  override(mixed, () => 1);
  override(items, "set");
  // @ts-expect-error An unknown variant.
  override(mixed, "other");
  const plain = defineFixture("plain", () => 1);
  // @ts-expect-error It has no variants.
  override(plain, "text");

  const n = fc.nat();
  stateful("s", (s) => s.rule("push", { n }, () => {}).rule("shift", {}, () => {}), {
    examples: [
      [
        ["push", { n: 0 }],
        ["shift", {}],
      ],
    ],
  });
  // @ts-expect-error An unknown rule.
  stateful("s", (s) => s.rule("push", { n }, () => {}), { examples: [[["pop", {}]]] });
  // @ts-expect-error A value of another type.
  stateful("s", (s) => s.rule("push", { n }, () => {}), { examples: [[["push", { n: "0" }]]] });
});

describe("a contract", items, ({ it }: TestBuilder<Iterable<string>>) => it("t", () => {}));
