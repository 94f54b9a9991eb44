import Module from "node:module";

/** The function of a CommonJS module, whose `this` is its exports. */
export type CommonJsFunction = (this: unknown, ...parameters: unknown[]) => unknown;

export interface LoadHooks {
  /** Gives the module's function, or undefined to leave it to Node. */
  compile(source: string, file: string): CommonJsFunction | undefined;
  onLoaded(module: NodeJS.Module): void;
}

interface Compiling extends NodeJS.Module {
  _compile?: (this: Compiling, source: string, file: string, format?: string) => unknown;
}

const COMPILED = "minutestCompiled";
// Node still runs something of its own, and so hands over the very `require` that the module would have had.
const CALL_COMPILED = `const run = module.${COMPILED}; delete module.${COMPILED}; return run.apply(this, arguments);`;

/** Steps into Node's own `require`, as `@babel/register` and ts-node do. */
export function hookRequire(hooks: LoadHooks): void {
  const modules = Module.prototype as Compiling;
  const compile = modules._compile;
  if (typeof compile !== "function") return;
  modules._compile = function _compile(source, file, ...rest): unknown {
    const [format] = rest;
    const isCommonJs = format === undefined || format === "commonjs";
    const compiled = isCommonJs ? hooks.compile(source, file) : undefined;
    if (compiled) Reflect.set(this, COMPILED, compiled);
    const result = compile.call(this, compiled ? CALL_COMPILED : source, file, ...rest);
    hooks.onLoaded(this);
    return result;
  };
}
