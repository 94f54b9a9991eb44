import { wholeNumberFrom, type OptionRules } from "../../util/options";
import { caseBody } from "../cases/case-runner";
import { statefulBody } from "../cases/rules";
import { theoryDriver } from "../cases/theory";
import type { Call } from "./call";
import {
  COVER,
  readArbitraries,
  readCover,
  readDataPoints,
  readExamples,
  readRules,
  readSequence,
  type GivenCover,
} from "./case-inputs";
import { declareTest, type Extras } from "./tests";
import { beginCall, skippable, type BuilderState } from "./tree";

interface CaseOptions {
  readonly runs?: number;
  readonly steps?: number;
  readonly cover?: GivenCover;
  readonly examples?: readonly unknown[];
}

type CasesFor = (call: Call, sources: unknown, options: CaseOptions) => Extras;

const DEFAULT_STEPS = 50;
const MOST_STEPS = 10_000;

const THEORY_OPTIONS: OptionRules = { cover: COVER };
const PROPERTY_OPTIONS: OptionRules = {
  runs: wholeNumberFrom(1),
  examples: { fits: Array.isArray, wanted: "an array, with an object of values for each case" },
  cover: COVER,
};
const STATEFUL_OPTIONS: OptionRules = {
  runs: wholeNumberFrom(1),
  examples: {
    fits: Array.isArray,
    wanted: 'an array of sequences, such as [[["push", { n: 0 }], ["shift", {}]]]',
  },
  steps: {
    fits: (value) => wholeNumberFrom(1).fits(value) && (value as number) <= MOST_STEPS,
    wanted: `a whole number from 1 to ${MOST_STEPS}`,
  },
  cover: COVER,
};

/** `theory`, `property` and `stateful`. */
export function caseVerbs(state: BuilderState): Record<string, object> {
  const { tree } = state;
  const caseVerb = (verbName: string, rules: OptionRules, casesFor: CasesFor): object =>
    skippable(
      (mode) =>
        function verb(name: unknown, sources: unknown, body: unknown, options: unknown): void {
          const call = beginCall(state, verbName, verb);
          const title = call.name(name);
          const { timeout, retries, ...others } = call.testOptions(options, rules);
          const extras = casesFor(call, sources, others);
          const node = {
            name: title,
            mode,
            timeout,
            retries,
            body: caseBody(call.site, call.callback(body, "its body")),
          };
          declareTest(tree, call.site, node, extras);
        },
    );

  return {
    theory: caseVerb("theory", THEORY_OPTIONS, (call, sources, { cover }) => {
      const dataPoints = readDataPoints(call, sources);
      return { cases: theoryDriver(dataPoints, readCover(cover)), details: { dataPoints } };
    }),
    property: caseVerb("property", PROPERTY_OPTIONS, (call, sources, { runs, cover, examples }) => {
      const arbitraries = readArbitraries(call, sources);
      const cases = tree.emitter.property({
        source: { arbitraries },
        runs,
        cover: readCover(cover),
        examples: readExamples(call, examples, Object.keys(arbitraries)),
      });
      return { cases };
    }),
    stateful: skippable(
      (mode) =>
        function stateful(name: unknown, block: unknown, options: unknown): void {
          const call = beginCall(state, "stateful", stateful);
          const title = call.name(name);
          const {
            timeout,
            retries,
            runs,
            cover,
            examples = [],
            steps = DEFAULT_STEPS,
          } = call.testOptions<CaseOptions>(options, STATEFUL_OPTIONS);
          const rules = readRules(call, title, block);
          const cases = tree.emitter.property({
            source: { rules, steps },
            runs,
            cover: readCover(cover),
            examples: Array.from(examples, (example, index) => [
              readSequence(call, example, index + 1, rules),
            ]),
          });
          declareTest(
            tree,
            call.site,
            { name: title, mode, timeout, retries, body: statefulBody(rules) },
            { cases },
          );
        },
    ),
  };
}
