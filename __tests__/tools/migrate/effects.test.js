const { convert } = globalThis.requireBuilt("tools/migrate/convert");
const { DECLARATIONS, PRELUDE, hookSuite } = require("../../support/hook-suites");
const { Project, TSCONFIG, installed } = require("../../support/project");

const seeds = (count) =>
  Array.from({ length: count }, (_, index) => index + 1 + Number(process.env.FIRST_SEED ?? 0));
const SELF_CHECK = /would (not parse|no longer be declared|never be read)/;

/** Converts each file, none of which the check of the output may have to refuse. */
function convertAll(files, convertOne = convert) {
  const conversions = Object.entries(files).map(([name, source]) => [name, convertOne(source, name)]);
  const refused = conversions.flatMap(([name, { leftAlone }]) =>
    leftAlone.filter(({ reason }) => SELF_CHECK.test(reason)).map(({ reason }) => `${name}: ${reason}`),
  );
  expect(refused.slice(0, 3)).toEqual([]);
  return Object.fromEntries(conversions.map(([name, { output }]) => [name, output]));
}

function expectSameEffects(files, converted, config = { transformIgnorePatterns: [".*"] }) {
  const [before, after] = [files, converted].map((texts) =>
    new Project(texts, { ...config, verbose: false }).jest(["--ci", "--noStackTrace"]),
  );
  expect(before.log.length).toBeGreaterThan(500);
  // Files may run in any order, and each line starts with its test's name.
  const effects = ({ log }) => (Object.keys(files).length > 1 ? log.toSorted() : log);
  const results = ({ tests }) => tests.map(({ fullName, status }) => `${fullName} ${status}`).sort();
  for (const [was, is] of [effects, results].map((pick) => [pick(before), pick(after)])) {
    const at = was.findIndex((line, index) => line !== is[index]);
    expect([is[at], is.length]).toEqual([was[at], was.length]);
  }
}

test("generated suites have the same effects, titles and results after conversion", () => {
  const files = {
    "a.test.js":
      PRELUDE +
      seeds(1000)
        .map((seed) => hookSuite(seed))
        .join("\n\n"),
  };
  const conversion = convert(files["a.test.js"], "a.test.js");
  const { leftAlone, stayed, roots } = conversion;
  // Each outcome must be common, or the comparison would show little.
  expect([leftAlone.length > 20, stayed.length > 250, roots.length > 500]).toEqual([true, true, true]);
  expectSameEffects(
    files,
    convertAll(files, () => conversion),
  );
});

test("so do generated suites in TypeScript, whose factories leave their blocks", () => {
  const suites = seeds(400).map((seed) => hookSuite(seed, { isTyped: true }));
  const files = { "a.test.ts": PRELUDE + suites.join("\n\n") };
  const converted = convertAll(files);
  const count = (pattern) => converted["a.test.ts"].match(pattern).length;
  expect(count(/function setUp/g)).toBeGreaterThan(50);
  expect(count(/^}, \(/gm)).toBeGreaterThan(20);
  expectSameEffects(files, converted, { transform: { "\\.ts$": "@swc/jest" } });
});

test("so do generated files whose own beforeEach assigns variables", () => {
  const files = Object.fromEntries(
    seeds(60).map((seed) => [`${seed}.test.js`, PRELUDE + hookSuite(seed, { isFile: true })]),
  );
  const converted = convertAll(files);
  expect(Object.values(converted).filter((text) => text.includes("rootContext(({")).length).toBeGreaterThan(
    15,
  );
  expectSameEffects(files, converted);
});

test("a second conversion changes nothing", () => {
  const files = Object.fromEntries(
    seeds(300).map((seed) => [`${seed}.test.js`, PRELUDE + hookSuite(seed, { isFile: seed % 3 === 0 })]),
  );
  const converted = convertAll(files);
  expect(Object.keys(files).filter((name) => converted[name] !== files[name]).length).toBeGreaterThan(20);
  expect(
    Object.entries(convertAll(converted))
      .filter(([name, text]) => text !== converted[name])
      .slice(0, 1),
  ).toEqual([]);
});

test("generated TypeScript compiles as strictly as it did", () => {
  const hooks =
    "export const useClock = () => beforeEach(() => {}), useTidying = () => afterEach(() => {});\n";
  const files = Object.fromEntries(
    seeds(400).map((seed) => [
      `${seed}.test.ts`,
      hooks + hookSuite(seed, { isFile: seed % 4 === 0, isTyped: true }),
    ]),
  );
  const compilerOptions = { ...TSCONFIG.compilerOptions, noUnusedLocals: true, noUnusedParameters: true };
  const errorsIn = (texts) => {
    const project = new Project({
      ...texts,
      "globals.d.ts": DECLARATIONS,
      "tsconfig.json": { compilerOptions },
    });
    return (
      project
        .node([installed("typescript7", "lib", "tsc.js"), "--noEmit", "--pretty", "false"])
        .stdout.match(/^\S+\(.*/gm) ?? []
    );
  };
  const fileOf = (error) => error.split("(")[0];
  const unsound = new Set(errorsIn(files).map(fileOf));
  expect(unsound.size).toBeLessThan(300);
  expect(
    errorsIn(convertAll(files))
      .filter((error) => !unsound.has(fileOf(error)))
      .slice(0, 5),
  ).toEqual([]);
});

test("a bug behind each kind of hook or test that is converted is caught before and after", () => {
  const set = "beforeEach(() => { a = 1; });";
  const SHAPES = {
    "a hook that throws": 'beforeEach(() => { a = 1; throw new Error("bug"); });',
    "an async hook": "beforeEach(async () => { a = 1; await bug(); });",
    "a returned promise": "beforeEach(() => { a = 1; return bug(); });",
    "an assignment as the body": "beforeEach(() => (a = bug()));",
    "a returned assignment": "beforeEach(() => { return (a = bug()); });",
    "a later hook": `${set} beforeEach(() => bug(a));`,
    "an earlier hook": `beforeEach(() => bug()); ${set}`,
    "a hook by its name": `${set} beforeEach(failsLater);`,
    "a hook with done": "beforeEach((done) => { a = 1; bug().catch(done); });",
    "an afterEach": `${set} afterEach(() => bug(a));`,
    "an afterEach with done": `${set} afterEach((done) => { bug(a).catch(done); });`,
    "a timer that a hook runs":
      'beforeEach(() => { a = 1; jest.useFakeTimers(); setTimeout(() => { throw new Error("bug"); }); return jest.runAllTimersAsync(); }); afterEach(() => { jest.useRealTimers(); });',
  };
  const TESTS = {
    "a test's promise": "() => bug(a)",
    "an early return": "() => { if (a) return (bug(a)); expect(a).toBe(1); }",
    "resolves to false": "async () => a === 2",
    "resolves to null": "() => Promise.resolve(a && null)",
  };
  const block = (name, hooks, body) =>
    `describe("${name}", () => { let a; ${hooks} it("${name}", ${body}); });`;
  const source = [
    'const bug = () => new Promise((_, reject) => setTimeout(reject, 5, new Error("bug"))); const failsLater = () => bug();',
    ...Object.entries(SHAPES).map(([name, hooks]) =>
      block(name, hooks, "() => { expect(a).toBeDefined(); }"),
    ),
    ...Object.entries(TESTS).map(([name, body]) => block(name, set, body)),
  ].join("\n");
  const { output, leftAlone, stayed } = convert(source, "a.test.js");
  expect([...leftAlone, ...stayed]).toEqual([]);
  const expected = Object.fromEntries(
    Object.keys({ ...SHAPES, ...TESTS }).map((name) => [
      name,
      name.startsWith("resolves") ? "passed" : "failed",
    ]),
  );
  for (const text of [source, output])
    expect(new Project({ "a.test.js": text }, { transformIgnorePatterns: [".*"] }).jest().statuses).toEqual(
      expected,
    );
});
