import type { Node } from "@babel/types";
import {
  givesExactly,
  isLikelyToGive,
  mayNarrow,
  queriedType,
  typeOf,
  writtenType,
} from "../analysis/declared-types";
import { localTypesOf } from "../analysis/local-types";
import type { ConversionPlan } from "../analysis/plan";
import type { Definition } from "../suite/definitions";
import type { Step, Steps } from "../suite/steps";
import { isWithin, type Block } from "../suite/suite";
import type { Variable } from "../suite/variables";
import { contains, endOf, startOf } from "../syntax/nodes";
import type { Editor } from "./editor";
import { capitalised, type Lifts } from "./lifts";

const LONGEST_LINE = 100;
// What a converted describe's line gains beside the type.
const ROOM_FOR_VERBS = 20;
const LONGEST_PARAMETER_TYPE = 40;
const LONGEST_PREFIX = 16;

/**
 * Writes each variable's type once. Where the fixture's type is inferred, that is on the variable.
 * Otherwise it is in the `describe`'s type argument, which gets a name if it is long or needed elsewhere.
 */
export class FixtureTypes {
  readonly #names: Map<Block, string> = new Map();

  constructor(
    private readonly editor: Editor,
    private readonly plan: ConversionPlan,
    readonly isTypeScript: boolean,
    private readonly lifts: Lifts,
  ) {
    const declarators = plan.variables.map(({ binding }) => binding.path.node);
    for (const variable of plan.variables) {
      for (const query of variable.typeQueries.filter(
        (each) => !declarators.some((node) => contains(node, each)),
      )) {
        editor.overwrite(
          startOf(query),
          endOf(query),
          queriedType(variable, query, editor.original, plan.variables),
        );
      }
    }
  }

  isInferred(block: Block): boolean {
    return this.lifts.get(block)?.isInferred ?? false;
  }

  /** The name of an inferred fixture's type, if a helper has asked for one. */
  aliasOf(block: Block): string | undefined {
    return this.isInferred(block) ? this.#names.get(block) : undefined;
  }

  /** Whether the value of a definition would lose its type if it became a plain `const`. */
  needsAnnotation({ assignment, variables: [variable], keyword, unread }: Definition, step: Step): boolean {
    const type = variable && this.#typeOf(variable);
    if (!variable || type === undefined || assignment.left.type !== "Identifier") return type !== undefined;
    if (givesExactly(assignment.right, type, this.editor.original)) return false;
    if (keyword === "let" || this.#definesField(step, variable)) return true;
    if (type === "any") return unread.length === 0 || /^(Array|Object)|Function/.test(assignment.right.type);
    const isStated =
      step.provides.has(variable) && this.#stepsOf(step.block).fieldsAddedBy(step.block).includes(variable);
    return !isStated || step.block.tree.statesEveryType || !isLikelyToGive(assignment.right, type);
  }

  /** Whether an annotation would not do, as the field would get the type of this one value. */
  needsAssertion({ assignment, variables: [variable], keyword }: Definition, step: Step): boolean {
    return (
      !!variable &&
      keyword === "const" &&
      this.#definesField(step, variable) &&
      mayNarrow(variable, assignment.right)
    );
  }

  /** The type to declare `variable` with, in a statement that starts at `indent`. */
  of(variable: Variable, indent: string): string | undefined {
    const own = this.editor.indentAt(startOf(variable.binding.identifier));
    return this.#typeOf(variable)?.replaceAll(`\n${own}`, `\n${indent}`);
  }

  /** The type of the fixture above `block`, whose `describe` states a wider one that must not pass for it. */
  ofParent(block: Block): string | undefined {
    const steps = this.#stepsOf(block);
    if (!this.isTypeScript || this.lifts.has(block) || steps.fieldsAddedBy(block).length === 0)
      return undefined;
    return this.#nameOf(this.#ownerAbove(block)) ?? this.#literal(steps.fieldsAt(block.parent));
  }

  /** The type of a helper's parameter. `callers` are the blocks whose steps hand it their fixture, if all do. */
  forHelper(
    helper: Node,
    variables: readonly Variable[],
    blocks: readonly Block[],
    getsWholeFixture: boolean,
  ): string | undefined {
    if (!this.isTypeScript) return undefined;
    const literal = this.#literal(variables);
    const hasAll = (block: Block | undefined): block is Block =>
      !!block && variables.every((each) => this.#stepsOf(block).fieldsAt(block).includes(each));
    let owner = blocks.find(hasAll);
    while (hasAll(owner?.parent)) owner = owner.parent;
    if (!owner || !contains(owner.call.parentPath.parent, helper)) return literal;
    if (this.isInferred(owner)) {
      // A helper that the factory calls cannot take its type from the factory's.
      const { uses } = this.#stepsOf(owner).factories.get(owner) as Step;
      const isCircular = uses.some(
        ({ isHelperCall, variable }) => isHelperCall && variables.includes(variable),
      );
      if (isCircular || literal.length <= LONGEST_PARAMETER_TYPE) return literal;
    }
    const name = this.#nameOf(owner);
    if (!name) return literal;
    const fitsWhole = getsWholeFixture
      ? blocks.every((block) => isWithin(block, owner))
      : this.#stepsOf(owner).fieldsAt(owner).length === variables.length;
    return fitsWhole
      ? name
      : `Pick<${name}, ${variables.map((each) => this.editor.quoted(each.name)).join(" | ")}>`;
  }

  /** Last, once it is known which types need names. Inner blocks come first, as they need their parents'. */
  write(blocks: readonly Block[]): void {
    for (const block of blocks.toReversed()) {
      const steps = this.#stepsOf(block);
      const added = steps.fieldsAddedBy(block);
      if (added.length === 0 || this.isInferred(block)) continue;
      const base = this.#baseOf(block, added);
      const fields = base === undefined ? steps.fieldsAt(block) : added;
      const inline = (base === undefined ? "" : `${base} & `) + this.#literal(fields);
      const head = this.editor.lineUpTo(startOf(block.fn.node.body));
      const isLong = inline.includes("\n") || head.length + inline.length + ROOM_FOR_VERBS > LONGEST_LINE;
      const name = isLong ? this.#nameOf(block) : this.#names.get(block);
      this.editor.appendLeft(endOf(block.call.node.callee), `<${name ?? inline}>`);
      this.#declareAbove(
        block,
        name && `interface ${name}${base === undefined ? "" : ` extends ${base}`}`,
        fields,
      );
    }
  }

  #definesField(step: Step, variable: Variable): boolean {
    return step.provides.has(variable) && this.isInferred(step.block);
  }

  #declareAbove(block: Block, head: string | undefined, fields: readonly Variable[]): void {
    const { editor } = this;
    const statement = block.call.parent;
    const indent = editor.indentAt(startOf(statement));
    const moving = new Map(
      this.plan.variables.length > 0 && editor.original.includes("typeof")
        ? this.plan.variables.map((each) => [each.binding, each])
        : [],
    );
    const { movable } = localTypesOf(
      block,
      this.#stepsOf(block).factories.get(block)?.provides ?? [],
      editor.original,
      moving,
    );
    // A factory that leaves the block takes its types along.
    const types = this.lifts.has(block) ? [] : movable;
    const parts = [types.map((node) => editor.cutStatement(node, indent)).join(editor.newline)];
    if (head) {
      const members = fields.map(
        (field) =>
          `${editor.indentUnit}${field.name}: ${this.of(field, indent + editor.indentUnit)}${editor.semicolon}`,
      );
      parts.push([`${head} {`, ...members, "}"].map((line) => indent + line).join(editor.newline));
    }
    const text = parts.filter(Boolean).map((part) => part + editor.newline + editor.newline);
    editor.appendRight(editor.startWithComments(statement, true), text.join(""));
  }

  #ownerAbove(block: Block): Block | undefined {
    let owner = block.parent;
    while (owner && this.#stepsOf(block).fieldsAddedBy(owner).length === 0) owner = owner.parent;
    return owner;
  }

  /** The parent's type by name, without the fields that `added` hides. */
  #baseOf(block: Block, added: readonly Variable[]): string | undefined {
    const steps = this.#stepsOf(block);
    const owner = this.#ownerAbove(block);
    const name = this.#nameOf(owner);
    const hidden = added.filter((each) => steps.fieldsAt(owner).some((field) => field.name === each.name));
    return name && hidden.length > 0
      ? `Omit<${name}, ${hidden.map((each) => this.editor.quoted(each.name)).join(" | ")}>`
      : name;
  }

  /** Undefined where no declaration can stand before the describe, or the factory has no name to refer to. */
  #nameOf(block: Block | undefined): string | undefined {
    if (!block?.call.parentPath.inList || !block.call.parentPath.isExpressionStatement()) return undefined;
    if (this.isInferred(block) && !this.lifts.get(block)?.name) return undefined;
    let name = this.#names.get(block);
    if (name === undefined) {
      const field = this.#stepsOf(block).fieldsAddedBy(block)[0]?.name ?? "";
      const isOnlyRoot = !block.parent && this.plan.trees.size === 1;
      name = this.editor.newName(
        `${isOnlyRoot || field.length > LONGEST_PREFIX ? "" : capitalised(field)}Fixture`,
      );
      this.#names.set(block, name);
    }
    return name;
  }

  #literal(fields: readonly Variable[]): string {
    return `{ ${fields.map((field) => `${field.name}: ${this.#typeOf(field)}`).join("; ")} }`;
  }

  /** In JavaScript, only a Flow annotation. */
  #typeOf(variable: Variable): string | undefined {
    return (this.isTypeScript ? typeOf : writtenType)(variable, this.editor.original, this.plan.variables);
  }

  #stepsOf({ tree }: Block): Steps {
    return this.plan.trees.get(tree) as Steps;
  }
}
