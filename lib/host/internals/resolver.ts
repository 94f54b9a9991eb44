import { projectJest } from "../project-jest";

export interface ResolveOptions {
  readonly conditions?: readonly string[] | undefined;
  readonly paths?: readonly string[] | undefined;
}

type Find<Result> = (this: Resolver, directory: string, name: string, options?: ResolveOptions) => Result;

/** What is used of jest-resolve's resolver. There is one for each project in each process. */
export interface Resolver {
  readonly _options: {
    readonly extensions: readonly string[];
    readonly moduleNameMapper?: readonly { regex: RegExp }[] | null;
  };
  resolveModuleFromDirIfExists: Find<string | null>;
  resolveModuleFromDirIfExistsAsync: Find<Promise<string | null>>;
  resolveModule(from: string, name: string, options?: ResolveOptions): string;
  resolveStubModuleName(from: string, name: string, options?: ResolveOptions): string | null;
  getMockModule(from: string, name: string, options?: ResolveOptions): string | null;
  isCoreModule(name: string): boolean;
}

export function isKnownResolver(resolver: Resolver): boolean {
  const methods = [
    "resolveModuleFromDirIfExists",
    "resolveModuleFromDirIfExistsAsync",
    "resolveModule",
    "resolveStubModuleName",
    "getMockModule",
  ];
  return methods.every((name) => typeof Reflect.get(resolver, name) === "function");
}

/** jest-resolve's class. */
export function resolverClass(): { readonly prototype: Resolver; clearDefaultResolverCache(): void } {
  return (projectJest().fromConfig("jest-resolve") as { default: ReturnType<typeof resolverClass> }).default;
}
