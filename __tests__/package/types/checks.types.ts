import { expectTypeOf } from "expect-type";
import { defineFixture, forEachTest, rootContext, type TestBuilder } from "minutest-jest";

type User = { id: number; role: "admin" | "guest" };
const role = defineFixture("role", (): User["role"] => "guest");
const url = defineFixture("url", () => "db://", { scope: "run" });

expectTypeOf(forEachTest(url)).toEqualTypeOf<() => string>();
// @ts-expect-error It is not a named fixture.
forEachTest(() => 1);

const rows = [
  ["a", 1],
  ["b", 2],
] as const;
rootContext.each(rows)(
  "%s",
  (_, name, n) => void expectTypeOf([name, n] as const).toEqualTypeOf<readonly ["a" | "b", 1 | 2]>(),
);
rootContext.each(rows)("%s", (_, name) => void expectTypeOf(name).toEqualTypeOf<"a" | "b">());
rootContext.each(rows)<User>("%s", ({ fixture }) => fixture(() => ({ id: 1, role: "admin" })));

function contract({ describe }: TestBuilder<{ id: number }>): void {
  describe(
    "derived",
    ({ id }) => [id],
    ({ test }) => test("t", (ids) => expectTypeOf(ids).toEqualTypeOf<number[]>()),
  );
}

rootContext<User>("c", (builder) => {
  const { context, deriveFixture, describe, override, scenario, test, theory, transform, updateFixture } =
    builder;
  contract(builder);
  deriveFixture((user) => JSON.parse(JSON.stringify(user)));
  updateFixture(async () => JSON.parse("{}"));
  test.returning("t", () => JSON.parse("{}"));

  context.each(rows)("%s", (_, name, n) => void expectTypeOf(n).toEqualTypeOf<1 | 2>());
  context.each(rows)("%s", () => {});
  test.each(rows)("%s", (_, name) => expectTypeOf(name).toEqualTypeOf<"a" | "b">());
  context.each([[1], [1, "more"]] as const)("ragged", (_, n) => void expectTypeOf(n).toEqualTypeOf<1>());

  override(role, async () => "admin");
  override(role, () => "admin");
  override(role, async (t) => ((await role(t)) === "guest" ? "admin" : "guest"));
  // @ts-expect-error It is no role.
  override(role, async () => "root");

  describe(
    "adds",
    async (user, t) => ({ ...user, note: t.name }),
    ({ it }) => {
      it("t", ({ id, note }) => expectTypeOf({ id, note }).toEqualTypeOf<{ id: number; note: string }>());
      // @ts-expect-error The function above has left it out.
      it("t", ({ other }) => other);
    },
  );
  context.skip(
    "skipped",
    () => 1,
    ({ it }) => it("t", (n) => n.toFixed()),
    100,
  );

  test(
    "t",
    async (user, t) => {
      expectTypeOf(
        await t.eventually(async () => user.id > 0 && user, { timeout: 1, interval: 1 }),
      ).toEqualTypeOf<User>();
      expectTypeOf(await t.until(() => [user].find(({ id }) => id > 0))).toEqualTypeOf<User>();
      expectTypeOf(
        await t.until(async () => (user.id > 0 ? user.id > 1 && user : null)),
      ).toEqualTypeOf<User>();
      expectTypeOf(t.soft(() => {})).toEqualTypeOf<void>();
      expectTypeOf(t.soft(async () => {})).toEqualTypeOf<Promise<void>>();
    },
    { retries: 1 },
  );
  theory("t", { n: [1] }, () => {}, { retries: 1, timeout: 1 });
  scenario("s", (s) => s.Then("t", () => {}), { retries: 1 });
  transform((node) => ({ ...node, retries: 2 }));
  // @ts-expect-error A hook is not retried alone.
  builder.before(() => {}, { retries: 1 });
});
