import type { EnvironmentContext, JestEnvironment, JestEnvironmentConfig } from "@jest/environment";
import { setUpError } from "../../util/errors";
import { attach } from "../file/events/event-handler";
import { describeFile, withConfiguredOptions } from "./describe-file";

export type EnvironmentClass = new (
  config: JestEnvironmentConfig,
  context: EnvironmentContext,
) => JestEnvironment;

/**
 * Makes a subclass of a Jest environment that can run fixture tests, for a project that cannot use our `testRunner`.
 * The base's own `handleTestEvent` keeps working.
 * @example
 * const Environment = withFixtures(TestEnvironment);
 */
export function withFixtures<Base extends new (...args: never[]) => object>(Base: Base): Base {
  if (typeof Base !== "function") {
    throw setUpError(
      `withFixtures() needs an environment class, but got ${typeof Base}. ` +
        'Pass one such as require("jest-environment-jsdom").TestEnvironment.',
    );
  }
  return class FixtureEnvironment extends (Base as unknown as EnvironmentClass) {
    readonly #config: JestEnvironmentConfig;
    readonly #context: EnvironmentContext;

    constructor(config: JestEnvironmentConfig, context: EnvironmentContext) {
      super(config, context);
      this.#config = config;
      this.#context = context;
    }

    // Not in the constructor: a subclass may yet define its handler as a field.
    override async setup(): Promise<void> {
      await super.setup();
      const { globalConfig, projectConfig } = this.#config;
      const { testPath, docblockPragmas } = this.#context;
      // Jest has put a docblock's options in place of the project's here. Our test runner is handed both.
      if (projectConfig.testRunner === require.resolve("../../runner")) return;
      const hasDocblock = "jest-environment-options" in (docblockPragmas ?? {});
      const withOptions = await withConfiguredOptions(globalConfig, projectConfig, hasDocblock);
      attach(this, () => describeFile(testPath, withOptions, projectConfig, undefined));
    }
  } as unknown as Base;
}
