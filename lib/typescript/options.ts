import { inspect } from "node:util";
import { setUpError } from "../host/set-up-error";

/** The transformer's options, as a config gives them. */
export interface GivenOptions {
  readonly tsconfig?: string | Readonly<Record<string, unknown>>;
  readonly typeCheck?: boolean;
  readonly ignoreCodes?: readonly (number | string)[];
  readonly compiler?: string;
}

export interface TransformerOptions {
  /** A file's path, or compiler options that go on top of the project's. */
  readonly tsconfig: GivenOptions["tsconfig"];
  readonly typeCheck: boolean;
  readonly ignoreCodes: readonly number[];
  readonly compiler: string;
}

const isRecord = (value: unknown): value is object =>
  typeof value === "object" && !!value && !Array.isArray(value);

const WANTED: Readonly<Record<string, readonly [fits: (value: unknown) => boolean, description: string]>> = {
  tsconfig: [
    (value): boolean => typeof value === "string" || (isRecord(value) && !("compilerOptions" in value)),
    "the path of a tsconfig file, or the compiler options themselves, such as { strict: false }",
  ],
  typeCheck: [(value): boolean => typeof value === "boolean", "true or false"],
  ignoreCodes: [
    (value): boolean => Array.isArray(value) && value.every((code) => /^(TS)?\d+$/i.test(String(code))),
    'a list of error codes, such as [2322, "TS7006"]',
  ],
  compiler: [(value): boolean => typeof value === "string", "the name of a package"],
};

export function readTransformerOptions(given: unknown): TransformerOptions {
  for (const [name, value] of Object.entries(given ?? {})) {
    const [fits, description] = (Object.hasOwn(WANTED, name) && WANTED[name]) || [];
    if (!fits) {
      throw setUpError(
        `minutest-jest/typescript has no option "${name}". It takes tsconfig, typeCheck, ignoreCodes and compiler.`,
      );
    }
    if (value !== undefined && !fits(value)) {
      throw setUpError(
        `The option ${name} of minutest-jest/typescript is ${inspect(value)}. Make it ${description}.`,
      );
    }
  }
  const {
    tsconfig,
    typeCheck = true,
    ignoreCodes = [],
    compiler = "typescript",
  } = (given ?? {}) as GivenOptions;
  return {
    tsconfig,
    typeCheck,
    compiler,
    ignoreCodes: ignoreCodes.map((code) => Number(String(code).replace(/^TS/i, ""))),
  };
}
