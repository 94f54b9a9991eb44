import type { GlobalParameters } from "fast-check";
import vm from "node:vm";
import { waitFor, type Coroutine } from "../lifecycle/steps/coroutine";
import type { Wrapper } from "../lifecycle/steps/plan";
import type { Step, StepKind } from "../model/context";
import type { SandboxModules } from "../types/host";

/** The hooks that `fc.configureGlobal` has set by the time a property runs. */
export type GlobalHooks = (body: Step) => Coroutine<Wrapper | undefined>;

interface FastCheck {
  readonly Arbitrary: abstract new () => unknown;
  readConfigureGlobal(): GlobalParameters | undefined;
}

/** The settings belong to the test's copy of fast-check, inside the sandbox: the copy that made `arbitrary`. */
export function globalHooksOf(arbitrary: unknown, modules: SandboxModules): GlobalHooks {
  const isMaker = (exports: unknown): exports is FastCheck => {
    const { Arbitrary, readConfigureGlobal } = (exports ?? {}) as Partial<FastCheck>;
    return typeof readConfigureGlobal === "function" && !!Arbitrary && arbitrary instanceof Arbitrary;
  };
  // Found now, since resetModules empties the cache.
  let maker = Object.keys(modules.cache)
    .filter((file) => /[/\\]fast-check[/\\]lib[/\\](.*[/\\])?fast-check\.js$/.test(file))
    .map((file) => modules.cache[file]?.exports)
    .find(isMaker);

  return function* hooksFor(body: Step): Coroutine<Wrapper | undefined> {
    // Before Jest 30.5, the cache lists no ES module.
    if (!maker && "SourceTextModule" in vm) {
      maker = [yield* waitFor(Promise.resolve(modules.importFastCheck()).catch(() => undefined))].find(
        isMaker,
      );
    }
    const settings = maker?.readConfigureGlobal() ?? {};
    const steps = (kind: StepKind, ...names: (keyof GlobalParameters)[]): Step[] =>
      names.flatMap((name) => {
        const hook: unknown = settings[name];
        return typeof hook === "function"
          ? [{ ...body, kind, name, callback: hook as Step["callback"] }]
          : [];
      });
    const befores = steps("fastCheckBefore", "beforeEach", "asyncBeforeEach");
    const afters = steps("fastCheckAfter", "asyncAfterEach", "afterEach");
    return befores.length + afters.length > 0 ? { befores, afters } : undefined;
  };
}
