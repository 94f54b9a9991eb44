// These pass as they are declared, and share one list by mistake. To see it found: npx minutest-jest flaky examples/flaky

describe("a cart", () => {
  const items: string[] = [];

  it("is empty at first", () => {
    expect(items).toEqual([]);
  });

  it("adds an item", () => {
    items.push("tea");
    expect(items).toContain("tea");
  });
});
