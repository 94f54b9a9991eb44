const { default: Sequencer } = require("@jest/test-sequencer");

// With no cache, Jest goes by size, and would leave these short files to run alone at the end.
const SLOW = /closing|building|cache|manual|agreement|transforms|orders|init|command|as-before|surroundings/;

module.exports = class SlowestFirst extends Sequencer {
  sort(tests) {
    return super.sort(tests).toSorted((a, b) => SLOW.test(b.path) - SLOW.test(a.path));
  }
};
