import { inspect } from "node:util";
import { setUpError } from "../host/set-up-error";
import type { Options } from "../jest/test-file";
import { BOOLEAN, isRecord, readOptions, wholeNumberFrom, type OptionRule } from "../util/options";

const DEFAULTS: Options = {
  showFixture: true,
  detectSharedState: false,
  propertyRuns: undefined,
  propertySeconds: 0,
  strict: false,
  jestHooksPerCase: true,
  logs: "all",
  detectOpenResources: false,
};
const RULES: Record<keyof Options, OptionRule> = {
  showFixture: BOOLEAN,
  detectSharedState: BOOLEAN,
  propertyRuns: wholeNumberFrom(1),
  propertySeconds: {
    fits: (value) => Number.isFinite(value) && (value as number) >= 0,
    wanted: "a number of seconds, such as 60",
  },
  strict: BOOLEAN,
  jestHooksPerCase: BOOLEAN,
  logs: { fits: (value) => value === "all" || value === "failed", wanted: '"all" or "failed"' },
  detectOpenResources: BOOLEAN,
};
const WHERE: string = "testEnvironmentOptions.minutest";

/** Each layer, such as a docblock's, is merged over those before it. */
export function readMinutestOptions(layers: readonly unknown[]): Options {
  // JSON has turned an undefined layer into null on its way to a worker.
  return layers.reduce<Options>((options, layer) => ({ ...options, ...readLayer(layer ?? {}) }), DEFAULTS);
}

function readLayer(given: unknown): Partial<Options> {
  if (!isRecord(given)) {
    throw setUpError(`${WHERE} is ${inspect(given)}. Make it an object, such as { showFixture: false }.`);
  }
  return readOptions<Options>(given, RULES, {
    unknown: (name, known) => {
      throw setUpError(`${WHERE}.${name} is an unknown option. The options are ${known}.`);
    },
    misfit: (name, value, wanted) => {
      throw setUpError(`${WHERE}.${name} is ${inspect(value)}. Make it ${wanted}.`);
    },
  });
}
