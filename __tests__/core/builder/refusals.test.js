const { rootContext } = require("minutest-jest");
const { runFile } = require("../../support/project");

// In each, `b` is a builder, `f` a function, `n` an arbitrary, `rule` a stateful test's block and `db` a named fixture.
const MISTAKES = {
  contexts: [
    "b.context('d', async () => {})",
    "b.context('d')",
    "b.context('d', f, { timeout: 5 })",
    "b.context.each([1])('d', f, 5)",
    "b.context.each([1])('d')",
    "b.derivedContext('d', 1, f)",
    "b.derivedContext('d', f)",
    "b.derivedContext('d', f, () => b.test('t', f))",
    "let inner; b.derivedContext('d', f, (d) => { inner = d; }); inner.before(f)",
    "b.describe('d', { list: [] }, f)",
    "b.describe('d', { *list() {} }, f)",
    "b.describe('d', {}, f)",
    "b.describe('d', Object.assign(new Map(), { a() {} }), f)",
    "rootContext('d')",
    "rootContext(f, 1)",
    "rootContext('d', 1, f)",
    "rootContext('d', f, 5)",
    "rootContext.each([1])('d', f, 5)",
    "rootContext.skip(() => {})",
    "b.willRun(['c'])",
  ],
  steps: [
    "b.fixture(f); b.deriveFixture(f)",
    "b.deriveFixture(f)",
    "b.before(f, 'soon')",
    ...["fixture", "updateFixture", "before", "after", "around", "shared", "transform"].map(
      (verb) => `b.${verb}()`,
    ),
  ],
  tests: [
    "b.test('t')",
    "b.test.returning('t')",
    "b.test.each([1])('t')",
    "b.test('t', function* () {})",
    "b.test('t', async function* () {})",
    "b.test('t', f, { tiemout: 1 })",
    "b.test('t', f, -1)",
    "b.test('t', f, { retries: 0.5 })",
    "b.test({}, f)",
    "b.test({ name: 't' }, f)",
    "b.test(() => {}, f)",
    "b.test('t', ['x'.repeat(30), 'y'.repeat(30), 'z'.repeat(30)])",
    "b.test('t', ['x'.repeat(35), 'y'.repeat(35)])",
    "b.test.each([])('t', f)",
    "b.test.todo('t', f)",
  ],
  transforms: [
    ...[
      "undefined",
      "null",
      "{}",
      "{ ...node, mode: 'later' }",
      "{ ...node, timeout: -1 }",
      "{ ...node, body: 1 }",
    ].map((result) => `b.transform((node) => (${result})); b.test('t', f)`),
  ],
  theories: [
    ...[
      "{ n: 3 }",
      "{ n: [] }",
      "{ n }",
      "{ n: null }",
      "{ n: { generate() {} } }",
      "[1]",
      "null",
      "'ab'",
      "5",
    ].map((sources) => `b.theory('t', ${sources}, f)`),
    "b.theory('t', { n: [1] })",
    "b.theory('t', { n: (function* () { for (;;) yield 1; })() }, f)",
    "b.theory('t', { m: Array(1001), n: Array(1000) }, f)",
    "b.theory('t', { m: Array(1000), n: (function* () { for (let i = 0; i <= 1000; i++) yield i; throw new Error('read too far'); })() }, f)",
    ...["'a'", "{ a: 1, b: 0 }", "{ a: 0.5 }", "['a', 1]", "new Set(['a'])", "Array(1001).fill('a')"].map(
      (cover) => `b.theory('t', { n: [1] }, f, { cover: ${cover} })`,
    ),
  ],
  properties: [
    "b.property('p', { n: [1] }, f)",
    "b.property('p', n, f)",
    "b.property('p', { n }, f, { runs: 0 })",
    ...["[{ m: 1 }]", "[{ n: 1 }, { n: 1, m: 1 }]", "[null]", "{ n: 1 }"].map(
      (examples) => `b.property('p', { n }, f, { examples: ${examples} })`,
    ),
    "b.property('p', { n, m: n }, f, { examples: [{ n: 1, k: 1 }] })",
    "b.property('p', { 0: n }, f, { examples: ['a'] })",
  ],
  "stateful tests": [
    "b.stateful('s')",
    ...[
      "s.rule('r', {}, f).rule('r', {}, f)",
      "s.invariant('r', f)",
      "s.rule('r', f)",
      "s.rule('r', {})",
      "s.rule('r', 5, f)",
      "s.rule('r', { n: [1] }, f)",
      "s.rule('r', n, f)",
      "s.invariant('i')",
    ].map((chain) => `b.stateful('s', (s) => ${chain})`),
    "b.stateful('s', async (s) => rule(s))",
    "let late; b.stateful('s', (s) => rule((late = s))); late.invariant('i', f)",
    ...[
      "steps: 10001",
      "steps: 0",
      "examples: 1",
      "examples: [['r', {}]]",
      "examples: [[['q', {}]]]",
      "examples: [[['r', { n: 1 }]]]",
    ].map((option) => `b.stateful('s', rule, { ${option} })`),
  ],
  variants: [
    "defineFixture.each('v')",
    "defineFixture.each('v', {})",
    "defineFixture.each('v', [f])",
    "defineFixture.each('v', { a: f, b: 1 })",
    "defineFixture.each('v', { a: f }, { scope: 'file' })",
    "defineFixture.each('v', Object.fromEntries(Array.from({ length: 1001 }, (_, n) => [n, f])))",
    "b.override(defineFixture.each('v', { a: f, b: f }), 'c')",
    "b.override(db, 'a')",
  ],
  scenarios: [
    "b.scenario('s')",
    "b.scenario.each([1])('s')",
    "b.scenario('s', (s) => s)",
    "b.scenario('s', async (s) => s.Then('a', f))",
    "b.scenario('s', (s) => s.When('w', f).And('a', { a() {} }))",
    "let kept; b.scenario('s', (s) => (kept = s.Then('a', f))); kept.And('b', f)",
  ],
  approvals: [
    ...["1", "''", "'!a'", "'a\\0'", "'*.none'"].map((glob) => `b.approve('a', ${glob}, f)`),
    "b.approve('a', '*.js')",
    ...["'txt'", "'a.txt'", "'.a/b'", "['.txt']"].map(
      (extension) => `b.approve('a', '*.js', f, { extension: ${extension} })`,
    ),
    "b.approveSpec()",
  ],
  "named fixtures": [
    "defineFixture('', f)",
    "defineFixture(f)",
    "defineFixture('a')",
    "defineFixture('a', f, 'file')",
    "defineFixture('a', f, { scope: 'suite' })",
    "defineFixture('a', f, { scope: 'run' })",
    "forEachTest('db')",
    "forEachTest(db, 5)",
    "forAllTests(db)",
    "b.override(f, f)",
    "b.override(db)",
    "b.override(db, f); b.override(db, f)",
    "b.override(defineFixture('wide', f, { scope: 'file' }), f)",
  ],
};

/** The stack of each one's error. The first stands on line 2. */
function stacksOf(mistakes) {
  const prelude =
    'const { defineFixture, forAllTests, forEachTest } = require("minutest-jest"), f = () => {}, db = defineFixture("db", f), ' +
    'n = new (class Arbitrary { generate() {} shrink() {} canShrinkWithoutContext() {} })(), rule = (s) => s.rule("r", {}, f);';
  const attempts = mistakes.map(
    (code) =>
      `try { rootContext("c", (b) => { ${code}; }); log('"accepted"'); } catch (error) { log(JSON.stringify(error.stack)); }`,
  );
  const { dir, log } = runFile([prelude, ...attempts].join("\n"));
  return log.map((line) => JSON.parse(line).replaceAll(dir, "<root>"));
}

rootContext("a mistake is refused at its line, with its context and remedy", ({ test }) => {
  test.each(Object.entries(MISTAKES))("in %s", (_, kind, mistakes, t) => {
    const stacks = stacksOf(mistakes);
    expect(stacks.map((stack) => Number(/^ +at .*a\.test\.js:(\d+):/m.exec(stack)?.[1]))).toEqual(
      mistakes.map((_, index) => index + 2),
    );
    const entries = stacks.map(
      (stack, index) =>
        `${mistakes[index]}\n${stack.replace(/\n +at [^]*/, "").replace(/^(?=.)/gm, "    ")}\n`,
    );
    t.approve(`approved/refused-${kind.replace(" ", "-")}.txt`, entries.join(""));
  });
});
