import { describe } from "minutest-jest";
import { addUser } from "./orders";
import { db } from "./support";

describe("users", db, ({ it }) => {
  it("start empty, whatever ran before", async (db) => {
    expect((await db.query("SELECT * FROM users")).rows).toEqual([]);
  });

  it("have distinct names", async (db) => {
    await addUser(db, "ada", "member");
    await expect(addUser(db, "ada", "admin")).rejects.toThrow("duplicate key");
  });
});
