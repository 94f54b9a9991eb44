import type { Config } from "@jest/types";
import { inspect } from "node:util";
import { setUpError } from "../../../util/errors";
import { BOOLEAN, isRecord, readOptions, type OptionRule } from "../../../util/options";

type Code = number | string;

/** An error's code in any file, or only in those that match a glob from `rootDir`. Without a code, it is every error in those. */
type GivenIgnored = Code | { readonly code?: Code; readonly files: string | readonly string[] };

export interface IgnoredError {
  readonly code: number | undefined;
  readonly files?: readonly string[];
}

/** The transformer's options, as a config gives them. */
export interface GivenOptions {
  /** A tsconfig's path from `rootDir`, or compiler options that go on top of the nearest `tsconfig.json`, which is the default. */
  readonly tsconfig?: string | Readonly<Record<string, unknown>>;
  /** With `false`, only syntax errors fail a file. The default is `true`. */
  readonly typeCheck?: boolean;
  /** The errors that fail nothing, such as `[7006, { code: 2741, files: "src/fakes/*.ts" }]`. */
  readonly ignoreCodes?: readonly GivenIgnored[];
  /** The name that TypeScript 7 is installed under. The default is `"typescript"`. */
  readonly compiler?: string;
}

export interface TransformerOptions {
  /** A file's path, or compiler options that go on top of the project's. */
  readonly tsconfig: GivenOptions["tsconfig"];
  readonly typeCheck: boolean;
  readonly ignoreCodes: readonly IgnoredError[];
  readonly compiler: string;
}

const RULES: Record<keyof GivenOptions, OptionRule> = {
  tsconfig: {
    fits: (value) => typeof value === "string" || (isRecord(value) && !("compilerOptions" in value)),
    wanted: "the path of a tsconfig file, or the compiler options themselves, such as { strict: false }",
  },
  typeCheck: BOOLEAN,
  ignoreCodes: {
    fits: (value) => Array.isArray(value) && value.every(isIgnored),
    wanted: 'a list of error codes, such as [2322, "TS7006", { code: 2741, files: "src/fakes/*.ts" }]',
  },
  compiler: { fits: (value) => typeof value === "string", wanted: "the name of a package" },
};

function isIgnored(value: unknown): boolean {
  if (!isRecord(value)) return /^(TS)?\d+$/i.test(String(value));
  const { code, files, ...others } = value;
  const globs: unknown[] = [files].flat();
  const areGlobs = globs.length > 0 && globs.every((glob) => typeof glob === "string" && glob !== "");
  return (
    (code === undefined || (!isRecord(code) && isIgnored(code))) &&
    areGlobs &&
    Object.keys(others).length === 0
  );
}

function numberOf(code: Code): number {
  return Number(String(code).replace(/^TS/i, ""));
}

export function readTransformerOptions(given: unknown): TransformerOptions {
  const {
    tsconfig,
    typeCheck = true,
    ignoreCodes = [],
    compiler = "typescript",
  } = readOptions<GivenOptions>(given ?? {}, RULES, {
    unknown: (name, known) => {
      throw setUpError(`minutest-jest/typescript has no option "${name}". It takes ${known}.`);
    },
    invalid: (name, value, wanted) => {
      throw setUpError(
        `The option ${name} of minutest-jest/typescript is ${inspect(value)}. Make it ${wanted}.`,
      );
    },
  });
  return {
    tsconfig,
    typeCheck,
    compiler,
    ignoreCodes: ignoreCodes.map((each) =>
      typeof each === "object"
        ? { code: each.code === undefined ? undefined : numberOf(each.code), files: [each.files].flat() }
        : { code: numberOf(each) },
    ),
  };
}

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
