import { projectJest } from "../project-jest";

export interface Resolver {
  readonly _options: {
    readonly extensions: readonly string[];
    readonly moduleNameMapper?: readonly { regex: RegExp }[] | null;
  };
}

type Resolve<Result> = (this: Resolver, directory: string, name: string, options: unknown) => Result;

interface Methods {
  resolveModuleFromDirIfExists: Resolve<string | null>;
  resolveModuleFromDirIfExistsAsync: Resolve<Promise<string | null>>;
}

/** jest-resolve's class. */
export function resolverClass(): { readonly prototype: Methods; clearDefaultResolverCache(): void } {
  return (projectJest().fromConfig("jest-resolve") as { default: ReturnType<typeof resolverClass> }).default;
}
