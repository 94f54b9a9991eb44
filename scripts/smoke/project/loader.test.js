test("a package that ships only ES modules loads", async () => {
  expect(await require("p-limit").default(1)(() => 7)).toBe(7);
  expect((await import("p-limit")).default).toBe(require("p-limit").default);
});

test("an alias of the tsconfig resolves", () => expect(require("@app/support")).toBe(require("./support")));
