import { inspect } from "node:util";
import { setUpError } from "../host/set-up-error";

export interface TransformerOptions {
  readonly tsconfig: string | undefined;
  readonly typeCheck: boolean;
  readonly compiler: string;
}

const WANTED: Readonly<Record<string, readonly [type: string, description: string]>> = {
  tsconfig: ["string", "the path of a tsconfig file"],
  typeCheck: ["boolean", "true or false"],
  compiler: ["string", "the name of a package"],
};

export function readTransformerOptions(given: unknown): TransformerOptions {
  for (const [name, value] of Object.entries(given ?? {})) {
    const [type, description] = (Object.hasOwn(WANTED, name) && WANTED[name]) || [];
    if (!type) {
      throw setUpError(
        `minutest-jest/typescript has no option "${name}". It takes tsconfig, typeCheck and compiler.`,
      );
    }
    if (value !== undefined && typeof value !== type) {
      throw setUpError(
        `The option ${name} of minutest-jest/typescript is ${inspect(value)}. Make it ${description}.`,
      );
    }
  }
  const {
    tsconfig,
    typeCheck = true,
    compiler = "typescript",
  } = (given ?? {}) as Partial<TransformerOptions>;
  return { tsconfig, typeCheck, compiler };
}
