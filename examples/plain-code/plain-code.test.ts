import { describe, type TestNode } from "minutest-jest";

function repeat(times: number) {
  return <F>(node: TestNode<F>) =>
    Array.from({ length: times }, (_, index) => ({ ...node, name: `${node.name} #${index + 1}` }));
}

function skipOnTuesdays<F>(node: TestNode<F>): TestNode<F> {
  return new Date().getDay() === 2 ? { ...node, mode: "skip" } : node;
}

describe<string[]>("plain code", ({ describe, fixture, it, transform }) => {
  fixture(() => []);

  describe("repeated", () => {
    transform(repeat(3));
    it("starts empty each time", (list) => expect(list.push("item")).toBe(1));
  });

  describe("not on Tuesdays", () => {
    transform(skipOnTuesdays);
    it("runs on other days", (list) => expect(list).toEqual([]));
  });
});
