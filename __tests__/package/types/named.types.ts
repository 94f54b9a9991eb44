// Compiled by types.test.js, never run.
import { expectTypeOf } from "expect-type";
import {
  combine,
  defineFixture,
  describe,
  rootContext,
  type NamedFixture,
  type TestBuilder,
} from "minutest-jest";
import fc from "minutest-jest/fast-check";

const url = defineFixture("url", async () => ({ href: "", ports: [1], since: new Date() }), { scope: "run" });
const pool = defineFixture("pool", async (t) => ({ href: (await url(t)).href, end() {} }), { scope: "file" });
const role = defineFixture("role", () => "member");
const level = defineFixture("level", (): "low" | "high" => "low");
const limits = defineFixture("limits", async (t) => ({ level: await level(t) }));
const database = defineFixture("database", async (t) => (await url(t)).href, { scope: "worker" });
expectTypeOf(database).returns.resolves.toBeString();
// @ts-expect-error a worker fixture is data
defineFixture("live", async (t) => pool(t), { scope: "worker" });
expectTypeOf(role).toEqualTypeOf<NamedFixture<string>>();
expectTypeOf(pool).toExtend<NamedFixture<{ href: string }>>();

// @ts-expect-error a run fixture is data
defineFixture("api", () => ({ stop() {} }), { scope: "run" });
// @ts-expect-error an unknown scope
defineFixture("x", () => 1, { scope: "suite" });
// @ts-expect-error it needs t
role();
// @ts-expect-error not a factory
combine({ n: 1 });

rootContext("c", combine({ pool, role, n: () => 1 }), ({ before, override, property, shared, test }) => {
  test("t", async (f, t) => {
    expectTypeOf(f).toEqualTypeOf<{ pool: { href: string; end(): void }; role: string; n: number }>();
    expectTypeOf(t.settle()).toEqualTypeOf<Promise<void>>();
  });
  override(role, async (t) => `senior ${await role(t)}`);
  override(level, () => "high");
  override(level, async () => "high" as const);
  override(limits, () => ({ level: "low" }));
  // @ts-expect-error not one of its values
  override(level, () => "medium");
  // @ts-expect-error a missing field
  override(limits, () => ({}));
  property("p", { k: fc.constantFrom("a", "b") }, () => true, { examples: [{ k: "a" }] });
  // @ts-expect-error another type
  override(role, () => 1);
  // @ts-expect-error only the test scope
  override(pool, () => ({ href: "", end() {} }));
  const plain = async () => 1;
  // @ts-expect-error not a named fixture
  override(plain, plain);
  before(() => {}, { timeout: 1 });
  shared(() => 1, 60_000);
  property("p", { n: fc.nat() }, () => true, { examples: [{ n: 0 }] });
  // @ts-expect-error an example of another type
  property("p", { n: fc.nat() }, () => true, { examples: [{ n: "0" }] });
});

rootContext("a contract", role, ({ override }: TestBuilder<string>) => override(role, () => "admin"));
rootContext<number>(({ fixture }) => fixture(() => 1));
describe.only.each([[1, "a"]])<boolean>("%i", ({ test }, n, text) => {
  test("t", (f) => expectTypeOf([f, n, text] as const).toEqualTypeOf<readonly [boolean, number, string]>());
});
