import { inspect } from "node:util";
import { setUpError } from "../host/set-up-error";
import type { Options } from "../jest/test-file";

const DEFAULTS: Options = {
  showFixture: true,
  detectSharedState: false,
  propertyRuns: 100,
  strict: false,
  jestHooksPerCase: undefined,
  logs: "all",
  detectOpenResources: false,
};
// The others are true or false.
const WANTED: Readonly<Record<string, readonly [fits: (value: unknown) => boolean, description: string]>> = {
  propertyRuns: [
    (value): boolean => Number.isSafeInteger(value) && (value as number) >= 1,
    "a whole number of at least 1",
  ],
  logs: [(value): boolean => value === "all" || value === "failed", '"all" or "failed"'],
};
const WHERE: string = "testEnvironmentOptions.minutest";

export function readOptions(given: unknown = {}): Options {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw setUpError(`${WHERE} is ${inspect(given)}. Make it an object, such as { showFixture: false }.`);
  }
  const entries = Object.entries(given as Record<string, unknown>);
  for (const [name, value] of entries) {
    if (!Object.hasOwn(DEFAULTS, name)) {
      throw setUpError(
        `${WHERE}.${name} is an unknown option. Use one of ${Object.keys(DEFAULTS).join(", ")}.`,
      );
    }
    const [fits, wanted] = WANTED[name] ?? [(given): boolean => typeof given === "boolean", "true or false"];
    if (value !== undefined && !fits(value))
      throw setUpError(`${WHERE}.${name} is ${inspect(value)}. Make it ${wanted}.`);
  }
  return { ...DEFAULTS, ...Object.fromEntries(entries.filter(([, value]) => value !== undefined)) };
}
