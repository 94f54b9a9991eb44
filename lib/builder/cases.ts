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

type DriverFor = (call: Call, sources: unknown, runs: unknown) => CaseDriver;

/** `theory`, `property` and `scenario`. */
export function caseVerbs(scope: Scope): Record<string, object> {
  const { tree } = scope;
  const caseVerb = (verbName: string, knownOptions: readonly string[], driverFor: DriverFor): object =>
    skippable(
      (mode) =>
        function verb(name: unknown, sources: unknown, body: unknown, options: unknown): void {
          const call = beginCall(scope, verbName, verb);
          const title = call.name(name);
          const { timeout, runs } = call.options(options, knownOptions);
          const driver = driverFor(call, sources, runs);
          const node = {
            name: title,
            mode,
            timeout,
            body: caseBody(call.site, call.callback(body, "its body")),
          };
          declareTest(tree, call.site, node, driver);
        },
    );

  return {
    theory: caseVerb("theory", ["timeout"], (call, sources) => theoryDriver(readDataPoints(call, sources))),
    property: caseVerb("property", ["runs", "timeout"], (call, sources, runs) =>
      tree.emitter.property(readArbitraries(call, sources), readRuns(call, runs)),
    ),
    scenario: skippable(
      (mode) =>
        function scenario(name: unknown, block: unknown, options: unknown): void {
          const call = beginCall(scope, "scenario", scenario);
          const title = call.name(name);
          const { timeout } = call.options(options);
          const steps = readScenarioSteps(call, title, block);
          const node = {
            name: scenarioTitle(steps),
            mode: "run",
            timeout,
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
