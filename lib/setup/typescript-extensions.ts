import path from "node:path";
import { resolverClass, type Resolver } from "../host/internals/resolver";
import { sourceNamesOf } from "../loader/source-names";

/** A pattern in `moduleNameMapper` that marks the projects which use the ES module preset. */
export const TYPESCRIPT_EXTENSIONS_MARK: string = "^minutest-jest:typescript-extensions$";

const PATCHED: unique symbol = Symbol.for("minutest-jest.typescript-extensions");

/** The files that `name` may mean, in the order to try them. */
function candidatesFor({ _options }: Resolver, name: string): readonly string[] {
  const isMarked = _options.moduleNameMapper?.some(
    ({ regex }) => regex.source === TYPESCRIPT_EXTENSIONS_MARK,
  );
  if (!isMarked || !/^\.\.?\//.test(name)) return [name];
  const { extensions } = _options;
  const rank = (file: string): number => {
    const index = extensions.indexOf(path.extname(file));
    return index < 0 ? extensions.length : index;
  };
  return [name, ...sourceNamesOf(name)].sort((a, b) => rank(a) - rank(b));
}

/** In an ES module, TypeScript has "./file.js" stand for file.ts. This teaches Jest that, whatever its resolver. */
export function resolveToTypeScript(): void {
  const { prototype } = resolverClass();
  if (PATCHED in prototype) return;
  const { resolveModuleFromDirIfExists: find, resolveModuleFromDirIfExistsAsync: findAsync } = prototype;
  Object.defineProperty(prototype, PATCHED, { value: true });
  prototype.resolveModuleFromDirIfExists = function (directory, name, options): string | null {
    let found: string | null = null;
    for (const candidate of candidatesFor(this, name))
      found ??= find.call(this, directory, candidate, options);
    return found;
  };
  prototype.resolveModuleFromDirIfExistsAsync = async function (
    directory,
    name,
    options,
  ): Promise<string | null> {
    let found: string | null = null;
    for (const candidate of candidatesFor(this, name)) {
      found ??= await findAsync.call(this, directory, candidate, options);
    }
    return found;
  };
}

/** Workers load no preset, but they do load every transformer before they resolve anything. */
function createTransformer(): { process(code: string): { code: string } } {
  resolveToTypeScript();
  return { process: (code) => ({ code }) };
}

export default { createTransformer };
