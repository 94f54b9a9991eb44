import type { Mode } from "./test-node";

export type Callback = (this: unknown, ...args: unknown[]) => unknown;

/** Where the user declared something: an error whose only stack frame is that line. */
export type Site = Error;

export type StepKind =
  "fixture" | "deriveFixture" | "around" | "before" | "updateFixture" | "test" | "after" | "defer" | "shared";

/** One of the user's callbacks, and where it belongs. */
export interface Step {
  readonly kind: StepKind;
  readonly context: Context;
  readonly site: Site;
  readonly callback: Callback;
}

export interface Leaf {
  readonly name: string;
  readonly mode: Mode;
}

/** A `describe` block, ours or Jest's own. Each is one level of its tests' lifecycle. */
export interface Context extends Leaf {
  readonly parent: Context | undefined;
  readonly path: readonly string[];
  readonly children: (Context | Leaf)[];
  factory: Step | undefined;
  readonly arounds: Step[];
  readonly befores: Step[];
  readonly afters: Step[];
  readonly transforms: { readonly site: Site; readonly callback: Callback }[];
}

/** Without a parent, this is the file's own nameless context. */
export function newContext(name: string, mode: Mode, parent: Context | undefined): Context {
  const context: Context = {
    name,
    mode,
    parent,
    path: parent ? [...parent.path, name] : [],
    children: [],
    factory: undefined,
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

export function labelOf(context: Context): string {
  return context.parent ? `context "${context.path.join(" › ")}"` : "the file's top level";
}
