import { combine, rootContext } from "minutest-jest";
import { addUser, ordersFor, placeOrder } from "./orders";
import { db, role, user } from "./support";

rootContext("a user's orders", combine({ db, user }), ({ before, context, override, test }) => {
  before(async ({ db, user }) => {
    await placeOrder(db, user, "tea");
    await placeOrder(db, await addUser(db, "bob", "member"), "jam");
  });

  test("are their own", async ({ db, user }) => {
    expect(await ordersFor(db, user)).toEqual(["tea"]);
  });

  context("for an admin", () => {
    override(role, () => "admin");

    test("include everyone's", async ({ db, user }) => {
      expect(await ordersFor(db, user)).toEqual(["tea", "jam"]);
    });
  });
});
