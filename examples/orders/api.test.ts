import { combine, describe } from "minutest-jest";
import { app, user } from "./support";

describe("the orders API", combine({ app, user }), ({ it }) => {
  it("lists an order that was posted", async ({ app, user }) => {
    expect((await fetch(`${app}/${user.name}`, { method: "POST", body: "tea" })).status).toBe(201);
    expect(await (await fetch(`${app}/${user.name}`)).json()).toEqual(["tea"]);
  });

  it("knows no other user", async ({ app }) => {
    expect((await fetch(`${app}/bob`)).status).toBe(404);
  });
});
