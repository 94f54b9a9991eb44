import { rootContext } from "minutest-jest";
import { addUser } from "./orders";
import { db } from "./support";

rootContext("users", db, ({ test }) => {
  test("start empty, whatever ran before", async (db) => {
    expect((await db.query("SELECT * FROM users")).rows).toEqual([]);
  });

  test("have distinct names", async (db) => {
    await addUser(db, "ada", "member");
    await expect(addUser(db, "ada", "admin")).rejects.toThrow("duplicate key");
  });
});
