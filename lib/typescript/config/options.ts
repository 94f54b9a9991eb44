import { inspect } from "node:util";
import { setUpError } from "../../host/set-up-error";
import { BOOLEAN, isRecord, readOptions, type OptionRule } from "../../util/options";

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

const RULES: Record<keyof GivenOptions, OptionRule> = {
  tsconfig: {
    fits: (value) => typeof value === "string" || (isRecord(value) && !("compilerOptions" in value)),
    wanted: "the path of a tsconfig file, or the compiler options themselves, such as { strict: false }",
  },
  typeCheck: BOOLEAN,
  ignoreCodes: {
    fits: (value) => Array.isArray(value) && value.every((code) => /^(TS)?\d+$/i.test(String(code))),
    wanted: 'a list of error codes, such as [2322, "TS7006"]',
  },
  compiler: { fits: (value) => typeof value === "string", wanted: "the name of a package" },
};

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
    misfit: (name, value, wanted) => {
      throw setUpError(
        `The option ${name} of minutest-jest/typescript is ${inspect(value)}. Make it ${wanted}.`,
      );
    },
  });
  return {
    tsconfig,
    typeCheck,
    compiler,
    ignoreCodes: ignoreCodes.map((code) => Number(String(code).replace(/^TS/i, ""))),
  };
}
