import type { EnvironmentContext, JestEnvironment, JestEnvironmentConfig } from "@jest/environment";
import { attach } from "./attach";
import { readOptions } from "./options";
import { projectJest, setUpError } from "./project-jest";
import type { TestFile } from "./test-file";

export type EnvironmentClass = new (
  config: JestEnvironmentConfig,
  context: EnvironmentContext,
) => JestEnvironment;

/** A subclass of any Jest environment that can run fixture tests. The base's own `handleTestEvent` keeps working. */
export function withFixtures<Base extends new (...args: never[]) => object>(Base: Base): Base {
  if (typeof Base !== "function") {
    throw setUpError(
      `withFixtures() needs an environment class, but got ${typeof Base}. ` +
        'Pass one such as require("jest-environment-jsdom").TestEnvironment.',
    );
  }
  return class FixtureEnvironment extends (Base as unknown as EnvironmentClass) {
    readonly #describeFile: () => TestFile;

    constructor(config: JestEnvironmentConfig, context: EnvironmentContext) {
      super(config, context);
      const { globalConfig, projectConfig } = config;
      const path = context.testPath;
      this.#describeFile = (): TestFile => ({
        path,
        globalConfig,
        projectConfig,
        options: readOptions(projectConfig.testEnvironmentOptions.minutest),
        jest: projectJest(projectConfig.rootDir),
      });
    }

    // Not in the constructor: a subclass may yet define its handler as a field.
    override async setup(): Promise<void> {
      await super.setup();
      attach(this, this.#describeFile);
    }
  } as unknown as Base;
}
