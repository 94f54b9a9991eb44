import { caseBody } from "../cases/case-body";
import { statefulBody } from "../cases/rules";
import { scenarioBody, scenarioTitle } from "../cases/scenario";
import { theoryDriver } from "../cases/theory";
import type { CaseDriver } from "../cases/trial";
import { wholeNumberFrom, type OptionRules } from "../util/options";
import type { Call } from "./call";
import { declareContext } from "./contexts";
import { readDataPoints } from "./data-points";
import { skippable } from "./modes";
import { COVER, readArbitraries, readCover, readExamples, readRules, type GivenCover } from "./properties";
import { readScenarioSteps } from "./scenario-steps";
import { declareTest } from "./tests";
import { beginCall, type BuilderState } from "./tree";

interface CaseOptions {
  readonly runs?: number;
  readonly steps?: number;
  readonly cover?: GivenCover;
  readonly examples?: readonly unknown[];
}

type DriverFor = (call: Call, sources: unknown, options: CaseOptions) => CaseDriver;

const DEFAULT_STEPS: number = 50;
const MOST_STEPS: number = 10_000;

const THEORY_OPTIONS: OptionRules = { cover: COVER };
const PROPERTY_OPTIONS: OptionRules = {
  runs: wholeNumberFrom(1),
  examples: { fits: Array.isArray, wanted: "an array, with an object of values for each case" },
  cover: COVER,
};
const STATEFUL_OPTIONS: OptionRules = {
  runs: wholeNumberFrom(1),
  steps: {
    fits: (value) => wholeNumberFrom(1).fits(value) && (value as number) <= MOST_STEPS,
    wanted: `a whole number from 1 to ${MOST_STEPS}`,
  },
  cover: COVER,
};

/** `theory`, `property`, `stateful` and `scenario`. */
export function caseVerbs(state: BuilderState): Record<string, object> {
  const { tree } = state;
  const caseVerb = (verbName: string, rules: OptionRules, driverFor: DriverFor): object =>
    skippable(
      (mode) =>
        function verb(name: unknown, sources: unknown, body: unknown, options: unknown): void {
          const call = beginCall(state, verbName, verb);
          const title = call.name(name);
          const { timeout, retries, ...others } = call.testOptions(options, rules);
          const driver = driverFor(call, sources, others);
          const node = {
            name: title,
            mode,
            timeout,
            retries,
            body: caseBody(call.site, call.callback(body, "its body")),
          };
          declareTest(tree, call.site, node, driver);
        },
    );

  return {
    theory: caseVerb("theory", THEORY_OPTIONS, (call, sources, { cover }) =>
      theoryDriver(readDataPoints(call, sources), readCover(cover)),
    ),
    property: caseVerb("property", PROPERTY_OPTIONS, (call, sources, { runs, cover, examples }) => {
      const arbitraries = readArbitraries(call, sources);
      return tree.emitter.property({
        source: { arbitraries },
        runs,
        cover: readCover(cover),
        examples: readExamples(call, examples, Object.keys(arbitraries)),
      });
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
            steps = DEFAULT_STEPS,
          } = call.testOptions<CaseOptions>(options, STATEFUL_OPTIONS);
          const rules = readRules(call, title, block);
          const driver = tree.emitter.property({
            source: { rules, steps },
            runs,
            cover: readCover(cover),
            examples: [],
          });
          declareTest(
            tree,
            call.site,
            { name: title, mode, timeout, retries, body: statefulBody(rules) },
            driver,
          );
        },
    ),
    scenario: skippable(
      (mode) =>
        function scenario(name: unknown, block: unknown, options: unknown): void {
          const call = beginCall(state, "scenario", scenario);
          const title = call.name(name);
          const { timeout, retries } = call.testOptions(options);
          const steps = readScenarioSteps(call, title, block);
          const node = {
            name: scenarioTitle(steps),
            mode: "run",
            timeout,
            retries,
            body: scenarioBody(steps),
          } as const;
          declareContext(tree, title, mode, () => declareTest(tree, call.site, node));
        },
    ),
  };
}
