import type { Node, Statement } from "@babel/types";
import { mayNarrow } from "../analysis/declared-types";
import { declarationsNeededBy, namesDeclaredBy } from "../analysis/factory-needs";
import { addsOnlyFields } from "../analysis/independent-fields";
import type { ConversionPlan } from "../analysis/plan";
import type { Step } from "../suite/steps";
import { isWithin, treeAt, type Block, type Suite } from "../suite/suite";
import type { Variable } from "../suite/variables";
import { resolveNames } from "../syntax/names";
import { contains, namesIn } from "../syntax/nodes";
import type { Editor } from "./editor";

/** A factory that leaves its block to be an argument of the `describe`, so that the compiler ties the two types. */
export interface Lift {
  /** It is made from a fixture above it, so its `describe` is that one's builder's. */
  readonly derives: boolean;
  /** The block's types and functions that go ahead of the `describe` with it. */
  readonly declarations: readonly Statement[];
  /** The fixture's type is what the factory returns. Otherwise the `describe` states it. */
  readonly isInferred: boolean;
  /** It is written as an object of fields, which a formatter indents less than a function. */
  readonly isFields: boolean;
  /** A root's factory is a function above it, so that a formatter need not indent the whole suite anew. */
  readonly name: string | undefined;
}

export type Lifts = ReadonlyMap<Block, Lift>;

/** Decides, for TypeScript, which factories leave their blocks. */
export function planLifts(editor: Editor, suite: Suite, plan: ConversionPlan, fileName: string): Lifts {
  const lifts = new Map<Block, Lift>();
  const names = new NamesInFile(suite);
  for (const [tree, steps] of plan.trees) {
    const moving = new Set(steps.all.flatMap(({ uses }) => uses.map(({ variable }) => variable)));
    for (const [block, factory] of steps.factories) {
      const [firstField] = steps.fieldsAddedBy(block);
      if (!firstField || !canTakeFactory(block)) continue;
      const isInferred = !tree.statesEveryType && keepsDeclaredTypes(factory);
      const declarations = declarationsNeededBy(factory, suite, inSight(block, moving), fileName);
      const { parentPath: statement } = block.call;
      const isStatement = statement.isExpressionStatement() && statement.inList;
      if (!declarations || (declarations.length > 0 && !isStatement)) continue;
      // No variable may move to a wider scope than it had.
      if (declarations.some(({ type }) => type === "VariableDeclaration")) continue;
      if (declarations.flatMap(namesDeclaredBy).some((name) => names.clashes(name, block))) continue;
      const derives = steps.fieldsAt(block.parent).length > 0;
      // With no parent's fixture to mistake for its own, a stated type serves better than this.
      if (!derives && !isInferred) continue;
      const isNamed = !block.parent && !tree.settles && isStatement && statement.parent.type === "Program";
      const suffix = plan.trees.size > 1 ? capitalised(firstField.name) : "";
      const name = isNamed ? editor.newName(`setUp${suffix}`) : undefined;
      const isFields = derives && isInferred && addsOnlyFields(suite, factory, steps, editor.original);
      lifts.set(block, { derives, declarations, isInferred, isFields, name });
    }
  }
  return lifts;
}

export function capitalised(name: string): string {
  return name.replace(/^[_$]*(.)/, (_, first: string) => first.toUpperCase());
}

/** `.each` and a root with no name have no such form. Inside it, an outer block's verbs are refused. */
function canTakeFactory(block: Block): boolean {
  const { tree, parent } = block;
  const usesOuterVerbs = (owner: Block | undefined): boolean =>
    owner !== undefined && isWithin(parent, owner);
  return !(
    block.table ||
    block.isNameless ||
    block.isInHelper ||
    tree.units.some((unit) => unit.isInHelper && usesOuterVerbs(unit.block)) ||
    tree.blocks.some((each) => each.isInHelper && usesOuterVerbs(each.parent))
  );
}

/** Whether each field can be given its declared type where it is defined. */
function keepsDeclaredTypes({ provides, definitions, needs, units }: Step): boolean {
  return [...provides].every((variable) => {
    const definition = definitions.find(({ variables }) => variables.includes(variable));
    const left = definition?.assignment.left;
    if (left?.type === "Identifier" && definition?.keyword === "const") return true;
    const isTyped =
      !left ||
      left.type === "Identifier" ||
      (left.type === "ObjectPattern" &&
        left.properties.every((each) => "shorthand" in each && each.shorthand));
    const isAssignedLater = variable.uses.some(({ writes, unit }) => writes && !units.includes(unit));
    return isTyped && !(mayNarrow(variable) && isAssignedLater && !needs.includes(variable));
  });
}

function inSight({ fn }: Block, variables: ReadonlySet<Variable>): Map<string, Variable> {
  return new Map(
    [...variables]
      .filter(({ name, binding }) => fn.scope.getBinding(name) === binding)
      .map((each) => [each.name, each]),
  );
}

class NamesInFile {
  #places: Map<string, Node[]> | undefined;

  constructor(private readonly suite: Suite) {}

  /** Whether the name is used outside `block`, in the scope that holds its `describe`, or is declared above that. */
  clashes(name: string, { call, fn }: Block): boolean {
    if (!this.#places) {
      this.#places = new Map();
      for (const node of namesIn(this.suite.program.node))
        (this.#places.get(node.name) ?? this.#places.set(node.name, []).get(node.name))?.push(node);
    }
    const isBeside = (node: Node): boolean =>
      contains(call.scope.block, node) && !contains(fn.node, node) && !this.#isLocal(name, node);
    return call.scope.hasBinding(name) || (this.#places.get(name) ?? []).some(isBeside);
  }

  /** Whether the name is in a test or hook that declares it for itself. */
  #isLocal(name: string, node: Node): boolean {
    const unit = treeAt(this.suite, node)?.units.find(({ fn }) => contains(fn.node, node));
    const names = unit && resolveNames(unit.fn.node, new Set([name]));
    return names !== undefined && names.declared.length > 0 && !names.free.has(name);
  }
}
