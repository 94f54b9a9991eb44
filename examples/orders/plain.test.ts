import { forEachTest } from "minutest-jest";
import { addUser, ordersFor, placeOrder, type User } from "./orders";
import * as fixtures from "./support";

// Tests as they were written for Jest. This one line gives each a transaction that is rolled back.
const db = forEachTest(fixtures.db);

describe("placing an order", () => {
  let ada: User;

  beforeEach(async () => {
    ada = await addUser(db(), "ada", "member");
  });

  it.each(["tea", "jam"])("lists only the %s", async (item) => {
    await placeOrder(db(), ada, item);
    expect(await ordersFor(db(), ada)).toEqual([item]);
  });

  it("is not done for anyone", async () => {
    expect(await ordersFor(db(), ada)).toEqual([]);
  });
});
