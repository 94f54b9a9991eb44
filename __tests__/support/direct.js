/** `load` gives a built module by its path. */
function directRunner(load) {
  const { drive } = load("core/lifecycle/steps/coroutine");
  const { lifecycle } = load("core/lifecycle/lifecycle");
  const { Attempt } = load("core/lifecycle/steps/test-attempt");
  const { levelsOf, newContext } = load("core/model/context");

  /** Runs the lifecycle without Jest's events. Each level is `{ fixture, derive, arounds, befores, afters, overrides }`.
   * `named` has the factories of named fixtures, which are asked for and overridden by their index. */
  return function runDirectly(levels, body, timeout = 1000, named = [], dependencies = {}) {
    let context = newContext("", "run", undefined);
    const step = (kind) => (callback) => ({ kind, context, site: new Error(), callback });
    const definitions = named.map((build, name) => ({
      name,
      scope: "test",
      step: { ...step("named")(build), name },
    }));
    for (const [
      index,
      { fixture, derive, arounds = [], befores = [], afters = [], overrides = [] },
    ] of levels.entries()) {
      context = newContext(`level ${index}`, "run", context);
      if (fixture || derive)
        context.factory = fixture ? step("fixture")(fixture) : step("deriveFixture")(derive);
      context.overrides = new Map(
        overrides.map(([which, build]) => [definitions[which], step("override")(build)]),
      );
      context.arounds.push(...arounds.map(step("around")));
      context.befores.push(...befores.map(step("before")));
      context.afters.push(...afters.map(step("after")));
    }
    const plan = {
      name: "the test",
      levels: levelsOf(context),
      body: step("test")(body),
      timeout,
      attemptNumber: 1,
    };
    return drive(
      lifecycle(
        new Attempt(plan, {
          realm: globalThis,
          seed: 1,
          adopt: () => {},
          definitionOf: (which) => definitions[which],
          ...dependencies,
        }),
      ),
    );
  };
}

module.exports = { directRunner, runDirectly: directRunner(globalThis.requireBuilt) };
