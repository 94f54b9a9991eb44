import { newContext, type Context } from "../model/context";
import type { Definition } from "../model/definition";
import type { Declaration } from "../types/host";
import type { OptionRule } from "../util/options";
import { Call } from "./call";
import { loadingModule } from "./loading-module";

const SCOPE: OptionRule = {
  fits: (value) => ["test", "file", "worker", "run"].includes(value as string),
  wanted: '"test", "file", "worker" or "run"',
};
const WIDE_SCOPE_LIMIT_MS: number = 60_000;
const NOWHERE: Context = newContext("", "run", undefined);

const definitions: WeakMap<Declaration, Definition> = new WeakMap();

/** A named fixture has no context for a message to name. */
class DefiningCall extends Call {
  protected override get subject(): string {
    return this.verb;
  }
}

/** Checks a call of `defineFixture`, the first time that it is seen. */
export function definitionOf(declaration: Declaration, testFile: string): Definition {
  let definition = definitions.get(declaration);
  if (!definition) definitions.set(declaration, (definition = read(declaration, testFile)));
  return definition;
}

/** The definition behind a function that `defineFixture` returned. */
export function declarationOf(value: unknown): Declaration | undefined {
  if (typeof value !== "function") return undefined;
  return Reflect.get(value, Symbol.for("minutest-jest.declaration")) as Declaration | undefined;
}

function read(declaration: Declaration, testFile: string): Definition {
  const { site } = declaration;
  const [name, factory, options] = declaration.args;
  const call: Call = new DefiningCall(
    `defineFixture(${typeof name === "string" ? `"${name}"` : ""})`,
    site,
    NOWHERE,
  );
  if (typeof name !== "string" || name === "") call.refuseValue("its name", name, "Pass a string first.");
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
    module: scope === "worker" || scope === "run" ? moduleOf(call, name, declaration, testFile) : undefined,
  };
}

function moduleOf(call: Call, name: string, { frames, names }: Declaration, testFile: string): string {
  const module = loadingModule(frames);
  if (module === undefined || module === testFile) {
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
