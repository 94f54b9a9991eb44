import { rootContext, type TestNode } from "minutest-jest";

function repeat(times: number) {
  return <F>(node: TestNode<F>) =>
    Array.from({ length: times }, (_, index) => ({ ...node, name: `${node.name} #${index + 1}` }));
}

function skipOnTuesdays<F>(node: TestNode<F>): TestNode<F> {
  return new Date().getDay() === 2 ? { ...node, mode: "skip" } : node;
}

rootContext<string[]>("plain code", ({ context, fixture, transform, test }) => {
  fixture(() => []);

  context("repeated", () => {
    transform(repeat(3));
    test("starts empty each time", (list) => expect(list.push("item")).toBe(1));
  });

  context("not on Tuesdays", () => {
    transform(skipOnTuesdays);
    test("runs on other days", (list) => expect(list).toEqual([]));
  });
});
