import path from "node:path";
import { unmocked } from "../../util/unmocked";

/** What is used of ts-jest's `TsCompiler`. */
interface TsCompiler {
  readonly configSet?: { readonly resolvedTransformers?: Readonly<Record<string, readonly unknown[]>> };
  _compilerOptions?: object;
  _ts?: TypeScript | undefined;
  _createLanguageService?: (this: TsCompiler) => void;
}

interface TypeScript {
  /** From TypeScript 5.3. */
  readonly JSDocParsingMode?: { readonly ParseForTypeErrors: number };
  createDocumentRegistry(isCaseSensitive: boolean, folder: string, jsDocParsingMode?: number): unknown;
  createLanguageService(host: object, registry: unknown): unknown;
}

export const TS_JEST_COMPILER: string = ["", "ts-jest", "dist", "legacy", "compiler", "ts-compiler.js"].join(
  path.sep,
);

const MADE_BY_SERVICE: readonly string[] = ["_languageService", "program"];
const changed: WeakSet<object> = new WeakSet();
/** What starts each language service that has been put off. */
const waiting: Set<() => void> = new Set();
let hasDeferred = false;

/** Whether ts-jest checks types in this process, and has had its start put off at some time. */
export function defersLanguageService(): boolean {
  return hasDeferred;
}

export function isLanguageServiceWaiting(): boolean {
  return waiting.size > 0;
}

export function startLanguageServices(): void {
  for (const start of waiting) start();
}

/**
 * ts-jest parses and binds the whole project as it starts, though a file that Jest has cached needs none of that. This
 * has it do the same work at the first read of its language service or program.
 */
export function deferLanguageService(exports: unknown): void {
  const compilers = (exports as { TsCompiler?: { prototype?: TsCompiler } } | undefined)?.TsCompiler
    ?.prototype;
  const create = compilers?._createLanguageService;
  if (!compilers || typeof create !== "function" || changed.has(compilers)) return;
  changed.add(compilers);
  compilers._createLanguageService = function (): void {
    const initialOptions = this._compilerOptions;
    if (!initialOptions) return create.call(this);
    const start = (): void => {
      waiting.delete(start);
      for (const name of MADE_BY_SERVICE) Reflect.deleteProperty(this, name);
      // A compilation changes the options before it reads the service, and the first program must not see that.
      const { _compilerOptions: options, _ts: ts } = this;
      this._compilerOptions = initialOptions;
      if (Object.getPrototypeOf(this) === compilers && !hasProjectsTransformers(this))
        this._ts = ts && withoutUnneededJsDoc(ts);
      try {
        unmocked(() => create.call(this));
      } finally {
        this._compilerOptions = options;
        if (ts) this._ts = ts;
      }
    };
    waiting.add(start);
    hasDeferred = true;
    for (const name of MADE_BY_SERVICE) {
      Object.defineProperty(this, name, {
        configurable: true,
        get: (): unknown => {
          start();
          return Reflect.get(this, name);
        },
        set: (value: unknown): void => {
          start();
          Reflect.set(this, name, value);
        },
      });
    }
  };
}

/** Such a transformer may read any comment. ts-jest has one of its own, which hoists `jest.mock`. */
function hasProjectsTransformers({ configSet }: TsCompiler): boolean {
  return Object.values(configSet?.resolvedTransformers ?? {}).flat().length !== 1;
}

/** Like `tsc`, its language service parses only the JSDoc comments that can affect an error. */
function withoutUnneededJsDoc(ts: TypeScript): TypeScript {
  const jsDocParsingMode = ts.JSDocParsingMode?.ParseForTypeErrors;
  const changes: TypeScript = {
    createDocumentRegistry: (isCaseSensitive, folder) =>
      ts.createDocumentRegistry(isCaseSensitive, folder, jsDocParsingMode),
    createLanguageService: (host, registry) =>
      ts.createLanguageService(Object.assign(host, { jsDocParsingMode }), registry),
  };
  return Object.setPrototypeOf(changes, ts) as TypeScript;
}
