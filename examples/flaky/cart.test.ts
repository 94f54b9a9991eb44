// These pass as they are declared, and share one list by mistake. To see it found: npx minutest-jest flaky examples/flaky
const items: string[] = [];

describe("a cart", () => {
  it("is empty at first", () => {
    expect(items).toEqual([]);
  });

  it("adds an item", () => {
    items.push("tea");
    expect(items).toContain("tea");
  });
});

export {};
