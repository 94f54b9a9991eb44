/**
 * A seeded generator of suites in the `let` and `beforeEach` style, safe and unsafe alike, that log all they see.
 * `isFile` gives a file's top level in place of a describe.
 */
function hookSuite(seed, { isFile = false, isTyped = false } = {}) {
  let state = seed * 7919 + 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const chance = (probability) => random() < probability;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const some = (most, make) => Array.from({ length: Math.floor(random() * (most + 1)) }, make);
  const maybe = (probability, make) => (chance(probability) ? [make()] : []);
  const typed = (annotation) => (isTyped ? annotation : "");
  let ids = 0;
  const end = chance(0.8) ? ";" : "";
  const guard = end ? "" : ";";

  const read = (scope) => `see(${ids++}, ${pick(scope.values)})${end}`;
  const statement = (scope, isAsync) => {
    const variable = pick(scope.variables);
    if (chance(0.75)) return read(scope);
    return pick([
      () => `${variable} = next()${end}`,
      () => `${variable} += 100${end}`,
      () => `if (next() % 2) ${variable} = next()${end}`,
      () => `${variable} = null${typed("!")}${end}`,
      () => `${guard}[1].forEach((${variable}) => see(${ids++}, ${variable}))${end}`,
      () => `${guard}[1].forEach(() => { ${variable} = next() })${end}`,
      () => `later.push(() => ${variable})${end}`,
      () => `see(${ids++}, later.map((get) => get()))${end}`,
      () => `router.catch(${ids++})${end}`,
      () => `see(${ids++}, 1${typed(` as typeof ${variable}`)})${end}`,
      () => (isAsync ? `await null${end}` : read(scope)),
    ])();
  };
  const callback = (scope, first = [], parameters = "") => {
    const takesDone = !parameters && chance(0.08);
    const isAsync = !takesDone && chance(0.25);
    const finish = () =>
      pick(["done()", "done()", "Promise.resolve().then(() => done())", "setTimeout(done)"]) + end;
    const lines = [...first, ...some(2, () => statement(scope, isAsync)), ...(takesDone ? [finish()] : [])];
    const names = takesDone ? "done" : parameters;
    return `${isAsync ? "async " : ""}${chance(0.8) ? `(${names}) =>` : `function (${names})`} {\n${lines.join("\n")}\n}`;
  };
  const setUp = (name) =>
    chance(0.7)
      ? `${name} = next()${end}`
      : pick([
          `${guard}({ ${name} } = { ${name}: next() })${end}`,
          `${guard}[${name} = 0, holder.value] = [next(), next()]${end}`,
          `act(() => { ${name} = next() })${end}`,
          `if (next() % 2) { ${name} = next() } else { ${name} = -next() }`,
        ]);

  function block(outer, depth) {
    const own = [...new Set(some(2, () => pick(["a", "b", "c", "d", "fixture", "parent", "f", "t"])))];
    if (depth === 0 && own.length === 0) own.push("a");
    const variables = [...new Set([...outer.variables, ...own])];
    const scope = { variables, values: [...outer.values, ...own], examples: [...outer.examples] };
    const setUps = [...own, ...some(depth, () => pick(variables))].map(setUp);
    const parts =
      own.length > 0 ? [`let ${own.map((name) => name + typed(": Value")).join(", ")}${end}`] : [];
    parts.push(
      ...maybe(isFile && depth === 0 ? 0 : 0.06, () => `${pick(["useClock", "useTidying"])}()${end}`),
    );
    // What a set-up needs from its block: under a name that others have too, or with effects, or neither.
    if (isTyped && chance(0.3)) {
      const constant = pick(["base", `base${ids++}`]);
      parts.push(...maybe(0.2, () => `next()${end}`), `const ${constant} = ${pick(["7", "next()"])}${end}`);
      setUps.push(`see(${ids++}, ${constant})${end}`);
    }
    if (chance(0.2)) {
      const [getter, source] = [`get${ids++}`, pick(variables)];
      parts.push(`let ${getter}${typed(": () => unknown")}${end}`);
      setUps.push(`${getter} = () => ${source}${end}`);
      scope.values.push(`${getter}?.()`);
    }
    if (chance(0.3)) {
      const helper = `helper${ids++}`;
      parts.push(`const ${helper} = ${isTyped ? "(n: number)" : "n"} => [n, ${pick(scope.values)}]${end}`);
      scope.values.push(`${helper}(1)`);
    }
    const test = () =>
      chance(0.2)
        ? `it.each([1, 2])("t${ids++} %i", ${callback(scope, [`see(${ids++}, n)${end}`], "n")})${end}`
        : `${pick(["it", "it", "test", "it.skip", "xit"])}("t${ids++}", ${callback(scope, [read(scope)])})${end}`;
    // Shared examples: a function that declares tests, called from the blocks below.
    if (chance(0.25)) {
      const examples = `examples${ids++}`;
      const inner = () => block({ ...scope, examples: [] }, 2);
      parts.push(`function ${examples}() {\n${chance(0.75) ? test() : inner()}\n}`);
      scope.examples.push(examples);
    }
    const split = chance(0.3) ? 1 : setUps.length;
    const named = () => {
      const name = `named${ids++}`;
      parts.push(`function ${name}() {\n${read(scope)}\n}`);
      return `${pick(["beforeEach", "afterEach"])}(${name})${end}`;
    };
    const hooks = [
      ...maybe(0.2, () => `beforeEach(() => see(${ids++}, "early"))${end}`),
      `beforeEach(${callback(scope, setUps.slice(0, split))}${chance(0.1) ? ", 9000" : ""})${end}`,
      ...maybe(0.1, named),
      ...maybe(
        split < setUps.length ? 1 : 0.2,
        () => `beforeEach(${callback(scope, setUps.slice(split))})${end}`,
      ),
      ...some(chance(0.5) ? 2 : 0, () => `afterEach(${callback(scope)})${end}`),
    ];
    const rest = [
      test(),
      ...some(1, test),
      ...scope.examples.flatMap((name) => maybe(0.7, () => `${name}()${end}`)),
      ...maybe(
        0.05,
        () => `it("t${ids++}", (done) => { ${pick(['done(new Error("no"))', "done(); done()"])} })${end}`,
      ),
      ...some(depth < 2 ? 1 : 0, () => block(scope, depth + 1)),
    ];
    const body = [...parts, ...(chance(0.8) ? [...hooks, ...rest] : [...rest, ...hooks])].join("\n");
    if (isFile && depth === 0) return body;
    const title = `d${seed}.${ids++}`;
    const opening = chance(0.15)
      ? `describe.each([1, 2])("${title} %i", (row) => {\nsee(row)${end}`
      : `describe("${title}", () => {`;
    return `${opening}\n${body}\n})${end}`;
  }
  return block({ variables: [], values: [], examples: [] }, 0);
}

/** What the generated suites call. */
const PRELUDE = `
const seen = [], later = [], holder = { value: 0 }, router = { catch(status) {} };
let count = 0;
const next = () => ++count;
const act = (action) => action();
const see = (...values) => { seen.push(expect.getState().currentTestName + JSON.stringify(values)); };
const useClock = () => beforeEach(() => see("clock"));
const useTidying = () => { afterEach(() => see("tidy")); };
afterAll(() => require("fs").appendFileSync("events.log", seen.join("\\n") + "\\n"));
`;

/** The same, for suites that are only compiled. */
const DECLARATIONS = `
type Value = number;
declare const later: (() => unknown)[], holder: { value: number }, router: { catch(status: number): void };
declare function next(): number;
declare function act(action: () => void): void;
declare function see(...values: unknown[]): void;
`;

module.exports = { DECLARATIONS, PRELUDE, hookSuite };
