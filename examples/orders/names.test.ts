import { defineFixture, describe } from "minutest-jest";
import { MemoryNames, SqlNames, type Names } from "./names";
import { db } from "./support";

const names = defineFixture.each<Names>("names", {
  memory: () => new MemoryNames(),
  pglite: async (t) => new SqlNames(await db(t)),
});

describe("names", names, ({ before, describe, it, override }) => {
  before((names) => names.take("bob"));

  it("are listed in order", async (names) => {
    await names.take("ada");
    expect(await names.all()).toEqual(["ada", "bob"]);
  });

  it("cannot be taken twice", (names) => expect(names.take("bob")).rejects.toThrow(/duplicate/));

  // The variants caught this difference: PostgreSQL gives a transaction up at its first error.
  const canBeListedAfterARefusal = async (names: Names) => {
    await names.take("bob").catch(() => {});
    expect(await names.all()).toEqual(["bob"]);
  };

  describe("in memory", () => {
    override(names, "memory");
    it("can be listed after a refusal", canBeListedAfterARefusal);
  });

  describe("in the database", () => {
    override(names, "pglite");
    it.failing("can be listed after a refusal", canBeListedAfterARefusal);
  });
});
