const path = require("node:path");
const { default: Sequencer } = require("@jest/test-sequencer");

// With no cache, Jest goes by size, and would leave these short files to run alone at the end.
const SLOW =
  /closing|building|cache|manual|agreement|transforms|orders|init|command|like-jest|surroundings|effects|lint|flaky/;

/** For a mutant, the tests of its own folder are the likeliest to fail, and the quick ones are tried first. */
function nearness(test, mutated) {
  const folders = path.dirname(mutated).split(path.sep);
  const shared = folders.filter((_, depth) =>
    test.path.includes(path.join("__tests__", ...folders.slice(0, depth + 1))),
  ).length;
  return shared - (SLOW.test(test.path) ? 1 : 0);
}

module.exports = class SlowestFirst extends Sequencer {
  sort(tests) {
    const mutated = process.env.MINUTEST_TESTS_NEAR;
    if (mutated)
      return super
        .sort(tests)
        .toReversed()
        .toSorted((a, b) => nearness(b, mutated) - nearness(a, mutated));
    return super.sort(tests).toSorted((a, b) => SLOW.test(b.path) - SLOW.test(a.path));
  }
};
