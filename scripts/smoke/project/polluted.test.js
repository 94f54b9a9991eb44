const items = [];

test("is empty at first", () => expect(items).toEqual([]));
test("takes an item", () => expect(items.push("tea")).toBe(1));
