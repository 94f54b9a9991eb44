import { caseBody } from "../cases/case-body";
import { scenarioBody, scenarioTitle } from "../cases/scenario";
import { theoryDriver } from "../cases/theory";
import type { CaseDriver } from "../cases/trial";
import { wholeNumberFrom, type OptionRules } from "../util/options";
import type { Call } from "./call";
import { declareContext } from "./contexts";
import { isArbitrary, namedSources, readDataPoints } from "./data-points";
import { skippable } from "./modes";
import { readScenarioSteps } from "./scenario-steps";
import { declareTest } from "./tests";
import { beginCall, type BuilderState } from "./tree";

type DriverFor = (call: Call, sources: unknown, options: PropertyOptions) => CaseDriver;

interface PropertyOptions {
  readonly runs?: number;
  readonly examples?: readonly unknown[];
}

const PROPERTY_OPTIONS: OptionRules = {
  runs: wholeNumberFrom(1),
  examples: { fits: Array.isArray, wanted: "an array, with an object of values for each case" },
};

/** `theory`, `property` and `scenario`. */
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
    theory: caseVerb("theory", {}, (call, sources) => theoryDriver(readDataPoints(call, sources))),
    property: caseVerb("property", PROPERTY_OPTIONS, (call, sources, { runs, examples }) => {
      const arbitraries = readArbitraries(call, sources);
      return tree.emitter.property({
        arbitraries,
        runs,
        examples: readExamples(call, examples, Object.keys(arbitraries)),
      });
    }),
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

function readArbitraries(call: Call, sources: unknown): Record<string, unknown> {
  const entries = namedSources(call, sources, "its arbitraries", "{ n: fc.integer() }");
  for (const [name, source] of entries) {
    if (isArbitrary(source)) continue;
    const remedy =
      'Pass one from "minutest-jest/fast-check", such as fc.integer(). For fixed values, use theory().';
    call.refuseValue(`"${name}", which is not an arbitrary`, source, remedy);
  }
  return Object.fromEntries(entries);
}

/** Each example's values, in the order of `names`. */
function readExamples(call: Call, examples: readonly unknown[] = [], names: readonly string[]): unknown[][] {
  const shape = `{ ${names.map((name) => `${name}: …`).join(", ")} }`;

  return Array.from(examples, (example, index) => {
    const keys = typeof example === "object" && example !== null ? Object.keys(example) : [];
    if (keys.length !== names.length || !names.every((name) => keys.includes(name))) {
      call.refuseValue(
        `example ${index + 1}`,
        example,
        `Give a value for each arbitrary and no other: ${shape}.`,
      );
    }
    return names.map((name) => (example as Record<string, unknown>)[name]);
  });
}
