import { requireIn, tryResolve } from "../../../host/jest/project-jest";
import { namedTsconfig, tsconfigsFrom } from "../../../loading/tsconfig/choice";
import { getTsconfig } from "../../../loading/tsconfig/tsconfigs";
import { findTypeScript } from "../../../loading/typescript/config/installed";
import {
  refuseUnsupported,
  tsJestGlobals,
  type GivenOptions,
  type TsJestOptions,
} from "../../../loading/typescript/config/options";
import type { JestConfig } from "./settings";

type Transforms = Readonly<Record<string, string | readonly [string, unknown?]>>;

const TYPESCRIPT_FILES = "\\.(?:[cm]?ts|tsx)$";
export const TS_JEST = /(^|[/\\])ts-jest($|[/\\])/;

/** The config's `transform`, with TypeScript sent to our transformer and all else where it went before. */
export function sendTypeScript(
  config: JestConfig,
  preset: JestConfig,
  rootDir: string,
  given: GivenOptions,
): Transforms {
  const own = config.transform as Transforms | undefined;
  const inherited = preset.transform as Transforms | undefined;
  const entries = Object.entries({ ...own, ...inherited, ...own });
  const tsJest = entries
    .map(([pattern, entry]) => ({ pattern, entry: [entry].flat() as [string, TsJestOptions?] }))
    .filter(({ pattern, entry }) => TS_JEST.test(entry[0]) && matchesAny(pattern, "ts", "tsx"));
  const before = tsJest.length > 0 ? { ...tsJestGlobals(config), ...tsJest[0]?.entry[1] } : undefined;
  refuseUnsupported(before ?? {});
  const compiler = nativeCompilerIn(rootDir);
  const ours = [
    require.resolve("../../../typescript"),
    { ...(before && carriedOver(before, rootDir)), compiler, ...given },
  ] as const;
  // Jest loads every transformer that is named, and ts-jest is slow to load.
  const replaced = tsJest.filter(({ pattern }) => !matchesAny(pattern, "js", "jsx", "mjs", "html"));
  // The first match wins, so an entry for some of the files, such as "\\.gen\\.ts$", stays ahead of the one for all.
  const general = entries.findIndex(
    ([pattern, entry]) => matchesAny(pattern, "ts", "tsx") || TS_JEST.test(String(entry)),
  );
  return Object.assign(
    Object.fromEntries(entries.slice(0, Math.max(0, general))),
    { [TYPESCRIPT_FILES]: ours },
    // Any transform at all removes Jest's default.
    own ?? (inherited ? {} : { "\\.[jt]sx?$": "babel-jest" }),
    ...replaced.map(({ pattern }) => ({ [pattern]: ours })),
  ) as Transforms;
}

/** The name that TypeScript 7 is installed under, if it is. */
export function nativeCompilerIn(rootDir: string): string | undefined {
  return ["typescript", "typescript7"].find((name) => findTypeScript(name, [rootDir])?.isNative);
}

export function matchesAny(pattern: string, ...extensions: string[]): boolean {
  return extensions.some((extension) => new RegExp(pattern).test(`/file.${extension}`));
}

/** The options under which our transformer checks what ts-jest did. */
export function carriedOver(options: TsJestOptions, rootDir: string): GivenOptions {
  const { tsconfig, isolatedModules, diagnostics = true } = options;
  const { warnOnly, ignoreCodes, exclude = [] } = typeof diagnostics === "object" ? diagnostics : {};
  const ignored = [
    ...(JSON.stringify(ignoreCodes ?? []).match(/\d+/g) ?? []),
    ...(exclude.length > 0 ? [{ files: exclude }] : []),
  ];
  return {
    ...(tsconfig && tsconfig !== true && { tsconfig }),
    ...((isolatedModules || !diagnostics || warnOnly || isIsolated(tsconfig, rootDir)) && {
      typeCheck: false,
    }),
    ...(ignored.length > 0 && { ignoreCodes: ignored }),
  };
}

/** From version 29.3, ts-jest checks no types under the compiler option `isolatedModules`. */
function isIsolated(tsconfig: TsJestOptions["tsconfig"], rootDir: string): boolean {
  const manifest = tryResolve(requireIn(rootDir), "ts-jest/package.json");
  if (manifest && /^29\.[0-2]\./.test((requireIn(rootDir)(manifest) as { version: string }).version))
    return false;
  if (typeof tsconfig === "object" && "isolatedModules" in tsconfig) return tsconfig.isolatedModules === true;
  const [file] = typeof tsconfig === "string" ? [namedTsconfig(rootDir, tsconfig)] : tsconfigsFrom(rootDir);
  try {
    return file !== undefined && getTsconfig().parseTsconfig(file).compilerOptions?.isolatedModules === true;
  } catch {
    // The compiler will say what is wrong with it.
    return false;
  }
}
