import vm from "node:vm";

interface Options {
  readonly importModuleDynamically?: unknown;
}

/** Jest's `import()` needs a flag, which would change how other files load. Without it, use Node's, as `globalSetup` does. */
export function enableImport(): void {
  const emitWarning = process.emitWarning.bind(process) as (...args: unknown[]) => void;
  process.emitWarning = (warning: unknown, ...rest: unknown[]): void => {
    if (rest[0] !== "ExperimentalWarning" || !/^vm\b/i.test(String(warning))) emitWarning(warning, ...rest);
  };
  const loader = (vm.constants as typeof vm.constants | undefined)?.USE_MAIN_CONTEXT_DEFAULT_LOADER;
  if (Object.hasOwn(vm, "SyntheticModule") || loader === undefined) return;
  const withLoader = (args: unknown[]): unknown[] =>
    args.map((arg) =>
      (arg as Options | undefined)?.importModuleDynamically
        ? { ...(arg as Options), importModuleDynamically: loader }
        : arg,
    );
  Object.assign(vm, {
    compileFunction: new Proxy(vm.compileFunction, {
      apply: (target, self, args): unknown => Reflect.apply(target, self, withLoader(args)),
    }),
    Script: new Proxy(vm.Script, {
      construct: (target, args, subclass): object =>
        Reflect.construct(target, withLoader(args), subclass) as object,
    }),
  });
}
