import type { Verb } from "../../util/stack";
import { labelOf, levelsOf, newContext, type Context } from "../model/context";
import { siteOf } from "../model/site";
import type { Mode } from "../types/test-node";
import { Call } from "./call";
import type { Emitter, Row } from "./emitter";

/** The contexts that share one fixture type, and so one builder: from a root or derived context down. */
export interface BuilderState {
  readonly tree: Tree;
  readonly context: Context;
  builder: object | undefined;
}

/** A file's contexts as they are being declared. */
export class Tree {
  open: Context = newContext("", "run", undefined);
  /** The builders whose blocks are running, outermost first. */
  readonly builders: BuilderState[] = [];
  /** Checks that have to wait for the whole tree, since declarations may come in any order. */
  readonly finalChecks: (() => void)[] = [];
  #levels: readonly Context[] | undefined;

  constructor(readonly emitter: Emitter) {}

  enter(name: string | undefined, mode: Mode): void {
    this.open = newContext(name, mode, this.open);
    this.#levels = undefined;
  }

  leave(): void {
    this.open = this.open.parent ?? this.open;
    this.#levels = undefined;
  }

  addTest(name: string, mode: Mode): void {
    if (this.builders.length > 0) this.open.children.push({ name, mode });
  }

  get levels(): readonly Context[] {
    return (this.#levels ??= levelsOf(this.open));
  }
}

/** Starts a call of one of a builder's verbs, if it may be called now. */
export function beginCall(state: BuilderState, name: string, verb: Verb): Call {
  const { builders, open } = state.tree;
  const innermost = builders.at(-1);
  if (innermost === state) return new Call(name, siteOf(verb), open);
  if (innermost && builders.includes(state)) {
    return new Call(name, siteOf(verb), open).refuse(
      `comes from the builder of ${labelOf(state.context)}, whose fixture has another type than here. ` +
        `Take ${name} from the builder that the block of ${labelOf(innermost.context)} is handed.`,
    );
  }
  return new Call(name, siteOf(verb), state.context).refuse(
    "was called after that context was finished. Call verbs while its block runs: not in a test, a hook or a timer, " +
      "nor after an await. To add a tear-down from a running test, use t.defer().",
  );
}

/** A verb with `.skip` and `.only`. */
export function skippable(verbFor: (mode: Mode) => object): object {
  return Object.assign(verbFor("run"), { skip: verbFor("skip"), only: verbFor("only") });
}

export function rowsOf(call: Call, emitter: Emitter, table: readonly unknown[], name: unknown): Row[] {
  const title = call.name(name);
  try {
    return emitter.rows(table, title);
  } catch (error) {
    const cause = (error as Error).message.replace(/^Error: /, "").trim();
    return call.refuse(`cannot use its table. Pass an array with at least one row.\n\n${cause}`);
  }
}
