const { HEADER, expectAllToPass, inlineProject } = require("../../../support/project");

const SNAPSHOTS = "__snapshots__/a.test.js.snap";
const theory = (first = "") => `
  rootContext("c", ({ theory }) => {
    theory("t", { n: [1, 2] }, (_, { n }) => {
      if (n === 1) { ${first} }
      expect(n).toMatchSnapshot();
      expect(-n).toMatchSnapshot("hint");
    });
  });`;
const THROWS = 'throw new Error("broken");';
const entriesOf = (project) =>
  Object.fromEntries(
    [...project.read(SNAPSHOTS).matchAll(/exports\[`(.*)`\] = `(.*)`/g)].map((found) => found.slice(1)),
  );
const FORMAT_1 = { "c t 1": "1", "c t 2": "2", "c t: hint 1": "-1", "c t: hint 2": "-2" };
const FORMAT_2 = {
  "c t: n #1 1": "1",
  "c t: n #2 1": "2",
  "c t: n #1: hint 1": "-1",
  "c t: n #2: hint 1": "-2",
};

/** Jest's first line differs between its versions, so it writes that itself. */
function projectWith(entries) {
  const project = inlineProject('test("t", () => expect(1).toMatchSnapshot());');
  project.jest(["--ci=false"]);
  const lines = Object.entries(entries).map(([key, value]) => `exports[\`${key}\`] = \`${value}\`;`);
  const stored = [project.read(SNAPSHOTS).split("\n")[0], ...lines].join("\n\n");
  return project.write({ [SNAPSHOTS]: stored, "a.test.js": HEADER + theory() });
}

test("each case of a theory writes keys of its own", () => {
  const project = inlineProject(theory());
  project.jest(["--ci=false"]);
  expect(entriesOf(project)).toEqual(FORMAT_2);
});

describe.each([
  ["1", FORMAT_1],
  ["2", FORMAT_2],
])("stored in format %s", (_, entries) => {
  test("they match, also on a retry, and none is obsolete", () => {
    const flaky = "if (!globalThis.tried) expect((globalThis.tried = true)).toBe(false);";
    const project = projectWith(entries).write({
      "a.test.js": `${HEADER} jest.retryTimes(1); ${theory(flaky)}`,
    });
    const run = project.jest();
    expectAllToPass(run, 1);
    expect(run.report.snapshot).toMatchObject({ matched: 4, unchecked: 0, added: 0 });
  });

  test("a changed value fails its case, under the key that holds it", () => {
    const key = Object.keys(entries)[1];
    const { messages } = projectWith({ ...entries, [key]: "3" }).jest();
    expect(messages.t.match(/Failed for.*|Snapshot name.*/g)).toEqual([
      "Failed for n = 2",
      `Snapshot name: \`${key}\``,
    ]);
  });

  test("a case that throws fails alone, -u then changes nothing, and a passing -u leaves format 2", () => {
    const project = projectWith(entries).write({ "a.test.js": HEADER + theory(THROWS) });
    expect(project.jest().messages.t.match(/Failed for.*/g)).toEqual(["Failed for n = 1"]);
    project.jest(["-u"]);
    project.jest(["-u", "-t", "something else"]);
    expect(entriesOf(project)).toEqual(entries);
    project.write({ "a.test.js": HEADER + theory() }).jest(["-u"]);
    expect(entriesOf(project)).toEqual(FORMAT_2);
  });
});

test("a -u that fails in the last case moves nothing", () => {
  const source = theory().replace('("hint");', '("hint"); expect(n).toBe(1);');
  const project = projectWith(FORMAT_1).write({ "a.test.js": HEADER + source });
  expect(project.jest(["-u"]).status).toBe(1);
  expect(entriesOf(project)).toEqual(FORMAT_1);
});

test("a property whose snapshot differs says why, and is neither shrunk nor kept", () => {
  const project = inlineProject(`
    const fc = require("minutest-jest/fast-check");
    rootContext("c", ({ property }) => {
      property("p", { n: fc.nat() }, (_, { n }) => expect(n).toMatchSnapshot(), { runs: 5 });
    });`);
  project.jest(["--ci=false", "--seed=1"]);
  const { messages } = project.jest(["--ci=false", "--seed=2"]);
  expect(messages.p).toMatch(/\(found at case \d\)[^]*neither shrunk nor kept/);
  expectAllToPass(project.jest(["--ci=false", "--seed=1"]), 1);
});

test("a case's key names each of its values, and only a theory that failed keeps keys that it did not use", () => {
  const source = (body) => `${HEADER} rootContext("c", ({ test, theory }) => {
    theory("t", { m: [1], n: [1] }, (_, __, t) => { ${body} });
    test("t2", () => expect(2).toMatchSnapshot());
  });`;
  const project = inlineProject("");
  const keysAfter = (body) => (
    project.write({ "a.test.js": source(body) }).jest(["-u"]),
    Object.keys(entriesOf(project)).sort()
  );
  const both = ["c t2 1", "c t: m #1, n #1 1"];
  expect(["expect(1).toMatchSnapshot();", "t.skip();", THROWS, ""].map(keysAfter)).toEqual([
    both,
    both,
    both,
    ["c t2 1"],
  ]);
});

test("a property is still shrunk if its snapshot differed only in a try of a poll that was followed by another", () => {
  const project = projectWith({ "c p 1": "2" }).write({
    "a.test.js": `${HEADER} rootContext("c", ({ property }) =>
      property("p", { n: require("minutest-jest/fast-check").integer({ min: 5 }) }, async (_, __, t) => {
        let tries = 0;
        await t.eventually(() => expect(++tries).toMatchSnapshot(), { interval: 1 });
        return false;
      }));`,
  });
  expect(project.jest().messages.p).toMatch(/^Error: Failed for n = 5\n[^]*returned false/);
});
