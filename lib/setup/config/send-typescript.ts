import { findTypeScript } from "../../typescript/config/installed";
import type { GivenOptions } from "../../typescript/config/options";
import {
  refuseUnsupported,
  tsJestGlobals,
  type TsJestOptions,
} from "../../typescript/config/ts-jest-options";
import type { JestConfig } from "./settings";

type Transforms = Readonly<Record<string, string | readonly [string, unknown?]>>;

const TYPESCRIPT_FILES: string = "\\.(?:[cm]?ts|tsx)$";
export const TS_JEST: RegExp = /(^|[/\\])ts-jest($|[/\\])/;

/** The config's `transform`, with TypeScript sent to our transformer and all else where it went before. */
export function sendTypeScript(
  config: JestConfig,
  preset: JestConfig,
  rootDir: string,
  given: GivenOptions,
): Transforms {
  const own = config.transform as Transforms | undefined;
  const inherited = preset.transform as Transforms | undefined;
  const tsJest = Object.entries({ ...own, ...inherited, ...own })
    .map(([pattern, entry]) => ({ pattern, entry: [entry].flat() as [string, TsJestOptions?] }))
    .filter(({ pattern, entry }) => TS_JEST.test(entry[0]) && matchesAny(pattern, "ts", "tsx"));
  const before = tsJest.length > 0 ? { ...tsJestGlobals(config), ...tsJest[0]?.entry[1] } : {};
  refuseUnsupported(before);
  const compiler = nativeCompilerIn(rootDir);
  const ours = [require.resolve("../../typescript"), { ...carriedOver(before), compiler, ...given }] as const;
  // Jest loads every transformer that is named, and ts-jest is slow to load.
  const replaced = tsJest.filter(({ pattern }) => !matchesAny(pattern, "js", "jsx", "mjs", "html"));
  // The first match wins, and any transform at all removes Jest's default.
  return Object.assign(
    { [TYPESCRIPT_FILES]: ours },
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

export function carriedOver({ tsconfig, isolatedModules, diagnostics = true }: TsJestOptions): GivenOptions {
  const { warnOnly, ignoreCodes } = typeof diagnostics === "object" ? diagnostics : {};
  return {
    ...(tsconfig && tsconfig !== true && { tsconfig }),
    ...((isolatedModules || !diagnostics || warnOnly) && { typeCheck: false }),
    ...(ignoreCodes !== undefined && { ignoreCodes: JSON.stringify(ignoreCodes).match(/\d+/g) ?? [] }),
  };
}
