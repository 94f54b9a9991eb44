import { isRecord, type OptionRule } from "../../util/options";
import { isPlainData } from "../../util/reflection";
import { MOST_COMBINATIONS } from "../lifecycle/steps/variants";
import { newContext, type Context, type Definition, type Step } from "../model/context";
import type { Declaration, Frame } from "../types/host";
import { Call } from "./call";
import { beginCall, type BuilderState } from "./tree";

const SCOPE: OptionRule = {
  fits: (value) => ["test", "file", "worker", "run"].includes(value as string),
  wanted: '"test", "file", "worker" or "run"',
};
const WIDE_SCOPE_LIMIT_MS = 60_000;
const NOWHERE: Context = newContext("", "run", undefined);

const definitions: WeakMap<Declaration, Definition> = new WeakMap();

/** A named fixture has no context for a message to name. */
class DefiningCall extends Call {
  protected override get subject(): string {
    return this.verb;
  }
}

/** Where a declaration was made. Only the test framework knows how it runs a module. */
export interface Loading {
  readonly testFile: string;
  findModule(frames: readonly Frame[]): string | undefined;
}

/** Checks a call of `defineFixture`, the first time that it is seen. */
export function definitionOf(declaration: Declaration, loading: Loading): Definition {
  let definition = definitions.get(declaration);
  if (!definition) definitions.set(declaration, (definition = read(declaration, loading)));
  return definition;
}

/** The definition behind a function that `defineFixture` returned. */
export function declarationOf(value: unknown): Declaration | undefined {
  if (typeof value !== "function") return undefined;
  return Reflect.get(value, Symbol.for("minutest-jest.declaration")) as Declaration | undefined;
}

function read(declaration: Declaration, loading: Loading): Definition {
  const { site } = declaration;
  const [name, factory, options] = declaration.args;
  const call: Call = new DefiningCall(
    `defineFixture${declaration.hasVariants ? ".each" : ""}(${typeof name === "string" ? `"${name}"` : ""})`,
    site,
    NOWHERE,
  );
  if (typeof name !== "string" || name === "") call.refuseValue("its name", name, "Pass a string first.");
  if (declaration.hasVariants) return readVariants(call, name, factory, options);
  const callback = call.callback(factory, "its factory");
  if (typeof options === "string") call.refuseValue("its options", options, `Pass { scope: "${options}" }.`);
  const { scope = "test", timeout } = call.options<Pick<Definition, "scope">>(options, { scope: SCOPE });
  const limit = timeout || (scope === "test" ? undefined : WIDE_SCOPE_LIMIT_MS);
  return {
    name,
    scope,
    step: {
      kind: "named",
      name,
      context: NOWHERE,
      site,
      callback,
      timeout: limit,
      scope: scope === "test" ? undefined : scope,
    },
    variants: undefined,
    module: scope === "worker" || scope === "run" ? moduleOf(call, name, declaration, loading) : undefined,
  };
}

function readVariants(call: Call, name: string, factories: unknown, options: unknown): Definition {
  const entries = isRecord(factories) && isPlainData(factories) ? Object.entries(factories) : [];
  if (entries.length === 0)
    call.refuseValue(
      "its variants",
      factories,
      "Name at least one, as in { memory: () => new MemoryRepository() }.",
    );
  if (entries.length > MOST_COMBINATIONS)
    call.refuse(`has more than ${MOST_COMBINATIONS} variants. For many values, use a theory.`);
  const { scope = "test", timeout } = call.options<{ scope: string }>(options, { scope: SCOPE });
  if (scope !== "test")
    call.refuse(
      `got the scope "${scope}", but a variant lasts for one test. Have its factory ask for a fixture of that scope.`,
    );
  const steps = entries.map(([variant, factory]): [string, Step] => {
    const callback = call.callback(factory, `the variant "${variant}"`);
    return [variant, { kind: "named", name, variant, context: NOWHERE, site: call.site, callback, timeout }];
  });
  return {
    name,
    scope: "test",
    step: (steps[0] as [string, Step])[1],
    variants: new Map(steps),
    module: undefined,
  };
}

function moduleOf(call: Call, name: string, { frames, names }: Declaration, loading: Loading): string {
  const module = loading.findModule(frames);
  if (module === undefined || module === loading.testFile) {
    call.refuse(
      `was called ${module ? "in a test file" : "while no module was loading, as in a test or a hook"}. ` +
        "A worker or run fixture is built in another process, which has to load its module. " +
        "Export it from the top level of a module that is not a test file, such as support.ts.",
    );
  }
  const key = JSON.stringify([module, name]);
  if (names.has(key)) {
    call.refuse(
      `is the second worker or run fixture named "${name}" in ${module}. ` +
        "Such a fixture is known by its module and its name, so rename one of them.",
    );
  }
  names.add(key);
  return module;
}

/** Checks the arguments of `forEachTest` or `forAllTests`. */
export function readAutoFixture(call: Call, args: readonly unknown[]): Declaration {
  const [fixture] = args;
  const declaration = declarationOf(fixture);
  if (!declaration)
    call.refuseValue("its fixture", fixture, "Pass one that defineFixture() returned, without calling it.");
  if (args.length > 1)
    call.refuse(
      "takes one fixture and no options. Call it once for each, and give defineFixture() the timeout.",
    );
  return declaration;
}

/** Adds a named fixture to each test of the open context, and returns the step that asks for it. */
export function declareAutoFixture(call: Call, args: readonly unknown[]): Step {
  const declaration = readAutoFixture(call, args);
  const step = {
    ...call.step(call.verb as "forEachTest" | "forAllTests", call.callback(args[0]), undefined),
    name: String(declaration.args[0]),
  };
  (call.context.autoFixtures ??= []).push(step);
  return step;
}

export function overrideVerb(
  state: BuilderState,
): (fixture: unknown, build: unknown, options: unknown) => void {
  return function override(fixture: unknown, build: unknown, options: unknown): void {
    const call: Call = beginCall(state, "override", override);
    const declaration = declarationOf(fixture);
    if (!declaration) call.refuseValue("its fixture", fixture, "Pass one that defineFixture() returned.");
    const definition = state.tree.emitter.definitionOf(declaration);
    const { name } = definition;
    if (definition.scope !== "test") {
      call.refuse(
        `got "${name}", which is built once for a whole ${definition.scope}. Only a fixture of the test scope can be ` +
          `overridden: define one that asks for "${name}", and override that.`,
      );
    }
    const overrides = (call.context.overrides ??= new Map());
    if (overrides.has(definition)) {
      call.refuse(
        `is that context's second override of "${name}". Remove one, or move it into a nested context.`,
      );
    }
    if (typeof build === "string") {
      const names = [...(definition.variants?.keys() ?? [])].map((each) => JSON.stringify(each));
      const remedy =
        names.length > 0
          ? `Its variants are ${names.join(", ")}.`
          : "That fixture has no variants, so pass a function.";
      overrides.set(
        definition,
        definition.variants?.get(build) ?? call.refuseValue(`the variant of "${name}"`, build, remedy),
      );
      return;
    }
    const step = call.step("override", call.callback(build, "its factory"), options);
    overrides.set(definition, { ...step, name, timeout: step.timeout ?? definition.step.timeout });
  };
}
