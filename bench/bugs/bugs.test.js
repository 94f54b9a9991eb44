// Has `stateful` and `fc.commands` look for each bug with their default options. A test fails when it finds its bug.
const { assume, rootContext } = require("minutest-jest");
const fc = require("minutest-jest/fast-check");
const bugs = require("./classes");

const always = () => true;

for (const [bug, { start, rules }] of Object.entries(bugs)) {
  const commands = rules.map(([name, arbitraries, body, applies = always]) =>
    fc
      .record(arbitraries)
      .map((values) => ({ check: applies, run: (state) => body(state, values), toString: () => name })),
  );
  rootContext(bug, start, ({ stateful, test }) => {
    for (let seed = 1; seed <= 10; seed++) {
      // Its seed comes from its name.
      stateful(`stateful ${seed}`, (s) => {
        for (const [name, arbitraries, body, applies = always] of rules) {
          s.rule(name, arbitraries, (state, values) => {
            assume(applies(state));
            body(state, values);
          });
        }
      });
      test(`fc.commands ${seed}`, () => {
        const property = fc.property(fc.commands(commands), (each) =>
          fc.modelRun(() => ({ model: start(), real: {} }), each),
        );
        const [steps] = fc.check(property, { seed }).counterexample ?? [];
        if (steps)
          throw new Error(
            `Failed for these steps:\n${[...String(steps).split(" /*")[0].split(",").keys()].map((at) => `  ${at + 1}. `).join("\n")}\nReplay`,
          );
      });
    }
  });
}
