/** A seeded generator of suites in the `let` and `beforeEach` style, safe and unsafe alike, that log all they see. */
function hookSuite(seed) {
  let state = seed * 7919 + 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const chance = (probability) => random() < probability;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const some = (most, make) => Array.from({ length: Math.floor(random() * (most + 1)) }, make);
  let ids = 0;
  const end = chance(0.8) ? ";" : "";

  const read = (scope) => `see(${ids++}, ${pick(scope.values)})${end}`;
  const statement = (scope, isAsync) => {
    const variable = pick(scope.variables);
    if (chance(0.75)) return read(scope);
    return pick([
      () => `${variable} = next()${end}`,
      () => `${variable} += 100${end}`,
      () => `if (next() % 2) ${variable} = next()${end}`,
      () => `${variable} = null${end}`,
      () => `${end ? "" : ";"}[1].forEach((${variable}) => see(${ids++}, ${variable}))${end}`,
      () => `${end ? "" : ";"}[1].forEach(() => { ${variable} = next() })${end}`,
      () => `later.push(() => ${variable})${end}`,
      () => `see(${ids++}, later.map((get) => get()))${end}`,
      () => (isAsync ? `await null${end}` : read(scope)),
    ])();
  };
  const callback = (scope, first = [], parameters = "") => {
    const isAsync = chance(0.25);
    const lines = [...first, ...some(2, () => statement(scope, isAsync))];
    const head = chance(0.8) ? `(${parameters}) =>` : `function (${parameters})`;
    return `${isAsync ? "async " : ""}${head} {\n${lines.join("\n")}\n}`;
  };

  function block(outer, depth) {
    const own = [...new Set(some(2, () => pick(["a", "b", "c", "d", "fixture", "parent"])))];
    if (depth === 0 && own.length === 0) own.push("a");
    const variables = [...new Set([...outer.variables, ...own])];
    const scope = { variables, values: [...outer.values, ...own] };
    const setUps = [...own, ...some(depth, () => pick(variables))].map((name) =>
      chance(0.8) ? `${name} = next()${end}` : `${end ? "" : ";"}({ ${name} } = { ${name}: next() })${end}`,
    );
    const parts = own.length > 0 ? [`let ${own.join(", ")}${end}`] : [];
    if (chance(0.2)) {
      const [getter, source] = [`get${ids++}`, pick(variables)];
      parts.push(`let ${getter}${end}`);
      setUps.push(`${getter} = () => ${source}${end}`);
      scope.values.push(`${getter}()`);
    }
    if (chance(0.3)) {
      const helper = `helper${ids++}`;
      parts.push(`const ${helper} = n => [n, ${pick(scope.values)}]${end}`);
      scope.values.push(`${helper}(1)`);
    }
    const split = chance(0.3) ? 1 : setUps.length;
    const hooks = [
      ...(chance(0.2) ? [`beforeEach(() => see(${ids++}, "early"))${end}`] : []),
      `beforeEach(${callback(scope, setUps.slice(0, split))})${end}`,
      ...(split < setUps.length || chance(0.2)
        ? [`beforeEach(${callback(scope, setUps.slice(split))})${end}`]
        : []),
      ...some(chance(0.5) ? 2 : 0, () => `afterEach(${callback(scope)})${end}`),
    ];
    const test = () =>
      chance(0.2)
        ? `it.each([1, 2])("t${ids++} %i", ${callback(scope, [`see(${ids++}, n)${end}`], "n")})${end}`
        : `${pick(["it", "it", "test", "it.skip", "xit"])}("t${ids++}", ${callback(scope, [read(scope)])})${end}`;
    const rest = [test(), ...some(1, test), ...some(depth < 2 ? 1 : 0, () => block(scope, depth + 1))];
    const opening =
      depth > 0 && chance(0.15)
        ? `describe.each([1, 2])("d${ids++} %i", (row) =>`
        : `describe("d${seed}.${ids++}", () =>`;
    return `${opening} {\n${[...parts, ...(chance(0.8) ? [...hooks, ...rest] : [...rest, ...hooks])].join("\n")}\n})${end}`;
  }
  return block({ variables: [], values: [] }, 0);
}

/** What the generated suites call. */
const PRELUDE = `
const seen = [], later = [];
let count = 0;
const next = () => ++count;
const see = (...values) => { seen.push(expect.getState().currentTestName + JSON.stringify(values)); };
afterAll(() => require("fs").appendFileSync("events.log", seen.join("\\n") + "\\n"));
`;

module.exports = { PRELUDE, hookSuite };
