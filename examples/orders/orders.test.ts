import { combine, describe } from "minutest-jest";
import { addUser, ordersFor, placeOrder } from "./orders";
import { db, role, user } from "./support";

describe("a user's orders", combine({ db, user }), ({ before, describe, it, override }) => {
  before(async ({ db, user }) => {
    await placeOrder(db, user, "tea");
    await placeOrder(db, await addUser(db, "bob", "member"), "jam");
  });

  it("are their own", async ({ db, user }) => {
    expect(await ordersFor(db, user)).toEqual(["tea"]);
  });

  describe("for an admin", () => {
    override(role, () => "admin");

    it("include everyone's", async ({ db, user }) => {
      expect(await ordersFor(db, user)).toEqual(["tea", "jam"]);
    });
  });
});
