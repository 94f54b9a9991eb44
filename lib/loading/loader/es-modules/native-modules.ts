// With --experimental-vm-modules, Jest's own import() keeps ES modules in a registry of its own. These two functions make
// it and require() give one instance of a module, whichever asks first.
import type { JestEnvironment } from "@jest/environment";
import { pathToFileURL } from "node:url";
import vm from "node:vm";
import type { RuntimeHooks } from "../../../host/jest/runtime";
import type { ModuleRecord } from "./module-record";
import type { Namespaces } from "./namespaces";

interface Host {
  readonly hooks: RuntimeHooks;
  readonly environment: JestEnvironment;
}

/** Jest 30.5 goes by the URL, and earlier ones by the path. */
const keysOf = (file: string): string[] => [file, pathToFileURL(file).href];

const offered: WeakSet<object> = new WeakSet();

/** The exports of a module that Jest has imported already. */
export function adoptNative({ hooks }: Host, file: string, namespaces: Namespaces): object | undefined {
  const registry = hooks.nativeModules();
  const native =
    registry &&
    keysOf(file)
      .map((key) => registry.get(key))
      .find((module) => module?.status === "evaluated" && !offered.has(module));
  if (!native) return undefined;
  const view = namespaces.create(false);
  for (const name of Reflect.ownKeys(native.namespace).filter((key) => typeof key === "string"))
    Object.defineProperty(view, name, {
      get: (): unknown => Reflect.get(native.namespace, name),
      enumerable: true,
      configurable: true,
    });
  return "__esModule" in view ? view : Object.defineProperty(view, "__esModule", { value: true });
}

/** Jest's `import()` then gets the values that the module's exports have at that time. */
export function offerToNative(
  { hooks, environment }: Host,
  { source: { file }, namespace }: ModuleRecord,
): void {
  const registry = hooks.nativeModules();
  const context = registry && environment.getVmContext();
  if (!registry || !context || keysOf(file).some((key) => registry.has(key))) return;
  const names = Object.keys(namespace);
  const module = new vm.SyntheticModule(
    names,
    () => names.forEach((name) => module.setExport(name, Reflect.get(namespace, name))),
    { context, identifier: file },
  );
  offered.add(module);
  for (const key of keysOf(file)) registry.set(key, module);
}
