import { resolverClass, type Resolver } from "../host/internals/resolver";

/** A pattern in `moduleNameMapper` that marks the projects which use the ES module preset. */
export const TYPESCRIPT_EXTENSIONS_MARK: string = "^minutest-jest:typescript-extensions$";

const PATCHED: unique symbol = Symbol.for("minutest-jest.typescript-extensions");
const SOURCES: Readonly<Record<string, readonly string[]>> = {
  ".js": [".ts", ".tsx", ".jsx"],
  ".jsx": [".tsx"],
  ".mjs": [".mts"],
  ".cjs": [".cts"],
};

/** The files that `name` may mean, in the order to try them. */
function candidatesFor({ _options }: Resolver, name: string): readonly string[] {
  const [, stem, written = ""] = /^(\.\.?\/.*)(\.[cm]?js|\.jsx)$/.exec(name) ?? [];
  if (!stem || !_options.moduleNameMapper?.some(({ regex }) => regex.source === TYPESCRIPT_EXTENSIONS_MARK)) {
    return [name];
  }
  const { extensions } = _options;
  const rank = (extension: string): number =>
    extensions.includes(extension) ? extensions.indexOf(extension) : extensions.length;
  const sources = SOURCES[written] ?? [];
  return [written, ...sources].sort((a, b) => rank(a) - rank(b)).map((extension) => stem + extension);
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
