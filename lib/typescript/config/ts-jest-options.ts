import type { Config } from "@jest/types";
import { setUpError } from "../../host/set-up-error";
import type { GivenOptions } from "./options";

export interface TsJestOptions {
  readonly tsconfig?: GivenOptions["tsconfig"] | boolean;
  readonly isolatedModules?: boolean;
  readonly diagnostics?:
    | boolean
    | { readonly warnOnly?: boolean; readonly ignoreCodes?: unknown; readonly exclude?: readonly string[] };
  readonly astTransformers?: Readonly<Record<string, readonly unknown[] | undefined>>;
  readonly babelConfig?: unknown;
  readonly compiler?: string;
}

/** ts-jest also reads its options from Jest's `globals`. */
export function tsJestGlobals({
  globals,
}: Partial<Record<keyof Config.ProjectConfig, unknown>>): TsJestOptions {
  return (globals as { "ts-jest"?: TsJestOptions } | undefined)?.["ts-jest"] ?? {};
}

/** Without these settings the tests would run other code than they did under ts-jest. */
export function refuseUnsupported({
  astTransformers,
  babelConfig,
  compiler = "typescript",
}: TsJestOptions): void {
  const settings = {
    astTransformers: Object.values(astTransformers ?? {}).some((list) => list?.length),
    babelConfig,
    compiler: compiler !== "typescript",
  };
  const [name] = Object.entries(settings).find(([, isSet]) => isSet) ?? [];
  if (name === undefined) return;
  throw setUpError(
    `TypeScript 7 cannot apply ts-jest's setting ${name}, so your tests would run other code than before. ` +
      "Keep ts-jest as the compiler, or remove that setting if the tests do not need it.",
  );
}
