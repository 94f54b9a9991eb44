const { convert } = require("../dist/migrate/convert");
const { PRELUDE, hookSuite } = require("./support/hook-suites");
const { Project } = require("./support/project");

const SUITES = 1000;

test("generated suites have the same effects, titles and results after conversion", () => {
  const source = PRELUDE + Array.from({ length: SUITES }, (_, seed) => hookSuite(seed + 1)).join("\n\n");
  const { output, leftAlone } = convert(source, "a.test.js");
  // Both outcomes must be common, or the comparison would show little.
  expect(leftAlone.length).toBeGreaterThan(SUITES / 4);
  expect(output.match(/^(describe|rootContext)\("[^"]*", \(\{/gm).length).toBeGreaterThan(SUITES / 4);
  expect(convert(output, "a.test.js").output).toBe(output);

  const [before, after] = [source, output].map((text) =>
    new Project({ "a.test.js": text }, { transformIgnorePatterns: [".*"], verbose: false }).jest(),
  );
  expect(before.log.length).toBeGreaterThan(SUITES);
  const firstDifference = before.log.findIndex((line, index) => line !== after.log[index]);
  expect([after.log[firstDifference], after.log.length]).toEqual([
    before.log[firstDifference],
    before.log.length,
  ]);
  const results = ({ tests }) => tests.map(({ fullName, status }) => `${fullName} ${status}`).join("\n");
  expect(results(after)).toBe(results(before));
});
