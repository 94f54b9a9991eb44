import type { Mode } from "../types/test-node";

export type Callback = (this: unknown, ...args: unknown[]) => unknown;

/** Where the user declared something: an error whose only stack frame is that line. */
export type Site = Error;

export type StepKind =
  | "fixture"
  | "deriveFixture"
  | "derivedContext"
  | "around"
  | "before"
  | "updateFixture"
  | "test"
  | "after"
  | "defer"
  | "shared"
  | "named"
  | "override"
  | "forEachTest"
  | "forAllTests"
  | "jestBeforeEach"
  | "jestAfterEach"
  | "fastCheckBefore"
  | "fastCheckAfter"
  | "fastCheckPlugins";

/** One of the user's callbacks, and where it belongs. */
export interface Step {
  readonly kind: StepKind;
  readonly context: Context;
  readonly site: Site;
  readonly callback: Callback;
  /** Its own time limit in milliseconds. Without one, it has the test's. */
  readonly timeout?: number | undefined;
  /** A test's title, or the name of a named fixture. */
  readonly name?: string | undefined;
  /** Which variant of a named fixture it makes. */
  readonly variant?: string | undefined;
  /** The verb that declared it, as the user spelt it. */
  readonly verb?: string | undefined;
  /** For a clean-up, the value whose factory deferred it. */
  readonly origin?: Step | undefined;
  /** How long the value that it makes lasts, if that is not one test. */
  readonly scope?: "context" | "file" | "worker" | "run" | "elsewhere" | undefined;
}

/** What a spec shows of a scenario or a theory, beside its title. */
export interface TestDetails {
  /** The title that a scenario's steps give it. */
  readonly title?: string;
  readonly steps?: readonly { readonly keyword: string; readonly text: string }[];
  readonly dataPoints?: readonly { readonly name: string; readonly points: readonly unknown[] }[];
}

export interface Leaf {
  readonly name: string;
  readonly mode: Mode;
  details?: TestDetails;
}

/** A `describe` block, ours or Jest's own. Each is one level of its tests' lifecycle. */
export interface Context extends Leaf {
  readonly nameless: boolean;
  readonly parent: Context | undefined;
  readonly path: readonly string[];
  readonly children: (Context | Leaf)[];
  factory: Step | undefined;
  /** By the definition of the named fixture. */
  overrides: Map<object, Step> | undefined;
  /** The calls of `forEachTest`. */
  autoFixtures: Step[] | undefined;
  readonly arounds: Step[];
  readonly befores: Step[];
  readonly afters: Step[];
  readonly transforms: { readonly site: Site; readonly callback: Callback }[];
}

/** Without a parent, this is the file's own context. Without a name, it is a level but not a `describe` block. */
export function newContext(name: string | undefined, mode: Mode, parent: Context | undefined): Context {
  const context: Context = {
    name: name ?? "",
    nameless: name === undefined,
    mode,
    parent,
    path: parent && name !== undefined ? [...parent.path, name] : (parent?.path ?? []),
    children: [],
    factory: undefined,
    overrides: undefined,
    autoFixtures: undefined,
    arounds: [],
    befores: [],
    afters: [],
    transforms: [],
  };
  parent?.children.push(context);
  return context;
}

/** The contexts from the outermost block down to this one. */
export function levelsOf(context: Context): Context[] {
  return context.parent ? [...levelsOf(context.parent), context] : [];
}

/** What `forEachTest` has asked for in this context and above it, outermost first. */
export function autoFixturesOf({ parent, autoFixtures }: Context): readonly Step[] | undefined {
  const outer = parent && autoFixturesOf(parent);
  return outer && autoFixtures ? [...outer, ...autoFixtures] : (outer ?? autoFixtures);
}

export function labelOf(context: Context): string {
  return context.path.length > 0 ? `context "${context.path.join(" › ")}"` : "the file's top level";
}

export function hasFixture(context: Context | undefined): boolean {
  if (!context) return false;
  const updates = context.befores.some(({ kind }) => kind === "updateFixture");
  return context.factory !== undefined || updates || hasFixture(context.parent);
}

const VERBS: Partial<Record<StepKind, string>> = {
  defer: "a t.defer() or t.use()",
  jestBeforeEach: "Jest's beforeEach()",
  jestAfterEach: "Jest's afterEach()",
};

/** What messages call a step: `before() of context "a stack"`. */
export function subjectOf({ kind, verb = kind, name, variant, context, origin }: Step): string {
  if (origin) return `${VERBS.defer} of ${subjectOf(origin)}`;
  switch (kind) {
    case "named":
      return `${variant === undefined ? "" : `the variant "${variant}" of `}the fixture "${name}"`;
    case "fixture":
    case "derivedContext":
      // A factory that was passed to `describe` has no verb of its own.
      return `${verb === kind ? `${kind}()` : "the fixture"} of ${labelOf(context)}`;
    case "fastCheckPlugins":
      return "a global plugin of fast-check's";
    case "override":
      return `the override of "${name}" in ${labelOf(context)}`;
    case "fastCheckBefore":
    case "fastCheckAfter":
      return `fast-check's global ${name}`;
    case "test":
      return `the test "${name}" of ${labelOf(context)}`;
    default:
      return `${VERBS[kind] ?? `${verb}()`} of ${labelOf(context)}`;
  }
}

/** From the narrowest to the widest. A `shared` value has the scope of its context. */
export const SCOPES = ["test", "context", "file", "worker", "run"] as const;

export type ScopeKind = (typeof SCOPES)[number];

/** A call of `defineFixture`, checked. */
export interface Definition {
  readonly name: string;
  readonly scope: Exclude<ScopeKind, "context">;
  readonly step: Step;
  /** The factory of each variant, in their order, if it has any. */
  readonly variants: ReadonlyMap<string, Step> | undefined;
  /** The file that was loading, by which a worker or run fixture is known. */
  readonly module: string | undefined;
}
