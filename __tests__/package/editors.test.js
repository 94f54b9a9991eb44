const { parse } = require("jest-editor-support");
const { files } = require("../support/manual");

function buttons(source) {
  const namesBelow = (block, above) =>
    (block.children ?? [])
      .filter(({ type }) => type === "describe" || type === "it")
      .flatMap((child) => [[...above, child.name].join(" "), ...namesBelow(child, [...above, child.name])]);
  return namesBelow(parse("a.test.ts", source).root, []);
}

test("the manual's spelling gets run buttons with Jest's full names, and other spellings get none", () => {
  const source = files["buttons.test.ts"];
  expect(buttons(source)).toEqual(["a list", "a list of one", "a list of one has length 1"]);
  expect(buttons(source.replace("describe<", "rootContext<").replace('describe("', 'context("'))).toEqual([
    "has length 1",
  ]);
});
