/** One `from "…"` of a module, and the names that it takes from there. */
export interface ModuleRequest {
  readonly specifier: string;
  readonly names: string[];
  /** It is asked for with `import "…"`, for what running it does. */
  isForEffects?: boolean;
}

/** A name of another module's, by the index of its request. Without a name, it is that module's whole namespace. */
export interface Imported {
  readonly request: number;
  readonly name?: string | undefined;
}

/** What an ES module imports and exports. It is plain data, so that it can be cached. */
export interface ModuleShape {
  readonly requests: ModuleRequest[];
  /** Each name that it exports from a variable of its own, with that variable's getter, and whether a function may assign it. */
  readonly localExports: [name: string, getter: number, mayChange: boolean][];
  readonly indirectExports: [name: string, source: Imported][];
  /** The requests of each `export *`. */
  readonly starExports: number[];
}

/**
 * An ES module as the body of a generator. Its first step yields the getters of its variables and runs none of its code,
 * so a whole graph can be linked first, as the language specifies. Its second step runs the module.
 */
export interface Conversion extends ModuleShape {
  /** The start of a statement that returns the generator. */
  readonly head: string;
  readonly body: string;
  /** How the names start that the conversion has added. */
  readonly prefix: string;
  readonly movesColumns: boolean;
  /** It has no import, export or `import.meta`, so CommonJS could run it too. */
  readonly isAmbiguous: boolean;
  /** It is ambiguous, and uses `require`, `module` or `exports` without first asking whether they exist. */
  readonly needsCommonJs: boolean;
  readonly lineOfAwait?: number | undefined;
}

/** `links` has the namespace of each request. */
export type ModuleBody = (links: readonly object[], meta: () => object) => Generator<(() => unknown)[], void>;

/** The global that stands for `import`. */
export const IMPORT_FUNCTION = "$mport";

/** The code of the error for a top-level await, as in Node. */
export const AWAITS_AT_TOP = "ERR_REQUIRE_ASYNC_MODULE";
