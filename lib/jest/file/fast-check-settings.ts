import type * as fc from "fast-check";
import vm from "node:vm";
import type { GlobalSettings } from "../../core/cases/global-settings";
import { waitFor, type Coroutine } from "../../core/lifecycle/steps/coroutine";
import type { Realm } from "../../core/lifecycle/steps/plan";
import type { SandboxModules } from "../../core/types/host";
import { fastCheckCopiesIn, installedPlugins } from "../../host/libraries/fast-check";

type FastCheck = typeof fc;

/** Returns a reader of what the project has set in fast-check by the time that a property runs. */
export function globalSettingsReader(
  arbitrary: unknown,
  modules: SandboxModules,
  realm: Realm,
): () => Coroutine<GlobalSettings> {
  // Found now, since resetModules empties the cache.
  const copies = fastCheckCopiesIn(modules.cache).filter(isFastCheck);
  const isMaker = ({ Arbitrary }: FastCheck): boolean => arbitrary instanceof Arbitrary;

  return function* readGlobalSettings(): Coroutine<GlobalSettings> {
    // Before Jest 30.5, the cache lists no ES module.
    if (!copies.some(isMaker) && "SourceTextModule" in vm) {
      const imported = yield* waitFor(Promise.resolve(modules.importFastCheck()).catch(() => undefined));
      if (isFastCheck(imported) && !copies.includes(imported)) copies.push(imported);
    }
    // A project may have a copy of its own beside ours. Where they differ, the one that made the arbitrary counts.
    const makerLast = [...copies.filter((copy) => !isMaker(copy)), ...copies.filter(isMaker)];
    const parameters: fc.GlobalParameters = {};
    for (const copy of makerLast) Object.assign(parameters, copy.readConfigureGlobal());
    const { noGlobalPlugins, plugins = [] } = parameters as fc.Parameters<unknown[]>;
    const installed = noGlobalPlugins
      ? []
      : makerLast.map((copy) => installedPlugins(copy, realm.Object.prototype));
    return {
      parameters,
      plugins: [...installed.flatMap(({ pre }) => pre), ...plugins, ...installed.flatMap(({ post }) => post)],
      PreconditionFailure: makerLast.at(-1)?.PreconditionFailure,
    };
  };
}

function isFastCheck(exports: unknown): exports is FastCheck {
  const { Arbitrary, readConfigureGlobal } = (exports ?? {}) as Partial<FastCheck>;
  return typeof readConfigureGlobal === "function" && typeof Arbitrary === "function";
}
