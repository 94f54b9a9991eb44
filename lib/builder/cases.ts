import { caseBody } from "../cases/case-body";
import { scenarioBody, scenarioTitle } from "../cases/scenario";
import { theoryDriver } from "../cases/theory";
import type { CaseDriver } from "../cases/trial";
import type { Call } from "./call";
import { declareContext } from "./contexts";
import { isArbitrary, namedSources, readDataPoints } from "./data-points";
import { skippable } from "./modes";
import { readScenarioSteps } from "./scenario-steps";
import { declareTest } from "./tests";
import { beginCall, type Scope } from "./tree";

type DriverFor = (call: Call, sources: unknown, options: Record<string, unknown>) => CaseDriver;

/** `theory`, `property` and `scenario`. */
export function caseVerbs(scope: Scope): Record<string, object> {
  const { tree } = scope;
  const caseVerb = (verbName: string, knownOptions: readonly string[], driverFor: DriverFor): object =>
    skippable(
      (mode) =>
        function verb(name: unknown, sources: unknown, body: unknown, options: unknown): void {
          const call = beginCall(scope, verbName, verb);
          const title = call.name(name);
          const { timeout, retries, ...others } = call.testOptions(options, knownOptions);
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
    theory: caseVerb("theory", [], (call, sources) => theoryDriver(readDataPoints(call, sources))),
    property: caseVerb("property", ["runs", "examples"], (call, sources, { runs, examples }) => {
      const arbitraries = readArbitraries(call, sources);
      return tree.emitter.property({
        arbitraries,
        runs: readRuns(call, runs),
        examples: readExamples(call, examples, Object.keys(arbitraries)),
      });
    }),
    scenario: skippable(
      (mode) =>
        function scenario(name: unknown, block: unknown, options: unknown): void {
          const call = beginCall(scope, "scenario", scenario);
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

function readRuns(call: Call, runs: unknown): number | undefined {
  if (runs === undefined || (Number.isSafeInteger(runs) && (runs as number) >= 1))
    return runs as number | undefined;
  return call.refuseValue("runs", runs, "Pass a whole number of at least 1.");
}

/** Each example's values, in the order of `names`. */
function readExamples(call: Call, examples: unknown = [], names: readonly string[]): unknown[][] {
  const shape = `{ ${names.map((name) => `${name}: …`).join(", ")} }`;
  if (!Array.isArray(examples)) call.refuseValue("examples", examples, `Pass an array, as in [${shape}].`);
  return Array.from(examples as unknown[], (example, index) => {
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
