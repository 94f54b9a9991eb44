describe("a list", () => {
  let list;

  beforeEach(() => {
    list = [1];
  });

  it("takes more", () => expect(list.push(2)).toBe(2));
  it("has one", () => expect(list).toEqual([1]));
});
