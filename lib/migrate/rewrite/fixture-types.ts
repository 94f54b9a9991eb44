import type { Node } from "@babel/types";
import { givesExactly, isLikelyToGive, queriedType, typeOf, writtenType } from "../analysis/declared-types";
import type { Definition } from "../analysis/definitions";
import { localTypesOf } from "../analysis/local-types";
import type { Plan } from "../analysis/plan";
import type { Steps } from "../analysis/steps";
import { isWithin, type Block } from "../analysis/suite";
import { contains, endOf, startOf } from "../analysis/syntax";
import type { Variable } from "../analysis/variables";
import type { Editor } from "./editor";

const LONGEST_LINE: number = 100;
// What a converted describe's line gains beside the type.
const ROOM_FOR_VERBS: number = 20;

/** Writes each variable's type once: in its fixture's type, which gets a name if it is long or needed elsewhere. */
export class FixtureTypes {
  readonly #names: Map<Block, string> = new Map();

  constructor(
    private readonly editor: Editor,
    private readonly plan: Plan,
    readonly isTypeScript: boolean,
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

  /** Whether the value of a definition would lose its type if it became a plain `const`. */
  needsAnnotation({ assignment, variables: [variable], keyword, unread }: Definition, block: Block): boolean {
    const type = variable && this.#typeOf(variable);
    if (type === undefined || assignment.left.type !== "Identifier") return type !== undefined;
    const isAnyValueFine =
      type === "any" && unread.length > 0 && !/^(Array|Object)|Function/.test(assignment.right.type);
    const isInferred =
      isAnyValueFine ||
      givesExactly(assignment.right, type, this.editor.original) ||
      (!block.tree.statesEveryType && isLikelyToGive(assignment.right, type));
    return !isInferred || keyword === "let";
  }

  /** The type to declare `variable` with, in a step of `block`. */
  of(variable: Variable, block: Block): string | undefined {
    const type = this.#typeOf(variable);
    if (!this.isTypeScript || type === undefined || /^(string|number|boolean)$/.test(type)) return type;
    let owner: Block | undefined = block;
    while (owner && !this.#stepsOf(owner).fieldsAddedBy(owner).includes(variable)) owner = owner.parent;
    const name = owner && this.#nameOf(owner);
    return name ? `${name}[${this.editor.quoted(variable.name)}]` : type;
  }

  /** The type of a helper's parameter. `callers` are the blocks whose steps hand it their fixture, if all do. */
  forHelper(
    helper: Node,
    variables: readonly Variable[],
    blocks: readonly Block[],
    getsWholeFixture: boolean,
  ): string | undefined {
    if (!this.isTypeScript) return undefined;
    const hasAll = (block: Block | undefined): block is Block =>
      !!block && variables.every((each) => this.#stepsOf(block).fieldsAt(block).includes(each));
    let owner = blocks.find(hasAll);
    while (hasAll(owner?.parent)) owner = owner.parent;
    const isInSight = owner && contains(owner.call.parentPath.parent, helper);
    const name = owner && isInSight && this.#nameOf(owner);
    if (!owner || !name) return this.#literal(variables);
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
      if (added.length === 0) continue;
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
    const parts = [movable.map((node) => editor.cutStatement(node, indent)).join(editor.newline)];
    if (head) {
      const members = fields.map(
        (field) =>
          `${editor.indentUnit}${field.name}: ${this.#reindented(field, indent + editor.indentUnit)}${editor.semicolon}`,
      );
      parts.push([`${head} {`, ...members, "}"].map((line) => indent + line).join(editor.newline));
    }
    const text = parts.filter(Boolean).map((part) => part + editor.newline + editor.newline);
    editor.appendRight(editor.startWithComments(statement), text.join(""));
  }

  #reindented(field: Variable, indent: string): string {
    const own = this.editor.indentAt(startOf(field.binding.identifier));
    return (this.#typeOf(field) ?? "any").replaceAll(`\n${own}`, `\n${indent}`);
  }

  /** The parent's type by name, without the fields that `added` hides. */
  #baseOf(block: Block, added: readonly Variable[]): string | undefined {
    const steps = this.#stepsOf(block);
    let owner = block.parent;
    while (owner && steps.fieldsAddedBy(owner).length === 0) owner = owner.parent;
    const name = owner && this.#nameOf(owner);
    const hidden = added.filter((each) => steps.fieldsAt(owner).some((field) => field.name === each.name));
    return name && hidden.length > 0
      ? `Omit<${name}, ${hidden.map((each) => this.editor.quoted(each.name)).join(" | ")}>`
      : name;
  }

  /** Undefined where no declaration can stand before the describe. */
  #nameOf(block: Block): string | undefined {
    if (!block.call.parentPath.inList || !block.call.parentPath.isExpressionStatement()) return undefined;
    let name = this.#names.get(block);
    if (name === undefined) {
      const [title] = block.call.node.arguments;
      const text = title && !block.isNameless ? this.editor.original.slice(startOf(title), endOf(title)) : "";
      const words = text.replace(/[%$]\{?[\w.]+|\.name$/g, "").match(/[A-Za-z][A-Za-z\d]*/g) ?? [];
      const kept = words
        .filter((word) => !/^(an?|the|when|with|of|is|are|has|for|in|to|and)$/i.test(word))
        .slice(0, 3);
      name = this.editor.newName(
        `${kept.map((word) => word.replace(/./, (first) => first.toUpperCase())).join("")}Fixture`,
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
