import type { Node } from "@babel/types";
import {
  canDropUnread,
  clearAt,
  definitionAt,
  isSurelyAssigned,
  type Definition,
  type StepCode,
} from "./definitions";
import type { Block, Tree, Unit } from "./suite";
import { inDeclaredOrder, type Use, type Variable } from "./variables";

/** One callback of the result: a test, a hook, or the factory that a block's first hooks merge into. */
export interface Step extends StepCode {
  readonly block: Block;
  readonly definitions: Definition[];
  /** What it declares with `let` at its top, because the assignment cannot become a declaration. */
  readonly locals: Variable[];
  /** What it takes from the fixture. */
  readonly needs: Variable[];
  /** What a factory puts into the fixture. */
  readonly provides: Set<Variable>;
}

/** One tree's steps, and what each takes from and gives to the fixture. */
export class Steps {
  readonly all: readonly Step[];
  readonly factories: ReadonlyMap<Block, Step>;
  /** Where a test or hook assigns a variable that it does not read, and cannot leave the assignment out. */
  readonly deadWrites: Map<Variable, Node> = new Map();
  readonly #fields: Map<Block, readonly Variable[]> = new Map();
  readonly #writers: Map<Variable, Set<Step>> = new Map();
  /** Variables that a test may read from under any block. */
  readonly #readAnywhere: Set<Variable> = new Set();

  constructor(tree: Tree, uses: readonly Use[]) {
    const usesByUnit = new Map<Unit, Use[]>(tree.units.map((unit) => [unit, []]));
    for (const use of uses) usesByUnit.get(use.unit)?.push(use);
    const usesOf = (unit: Unit): Use[] => usesByUnit.get(unit) ?? [];
    const step = (units: Step["units"], isFactory: boolean): Step => ({
      units,
      block: units[0].block,
      isFactory,
      uses: units.flatMap(usesOf).sort((a, b) => a.order - b.order),
      definitions: [],
      locals: [],
      needs: [],
      provides: new Set(),
      clears: [],
    });
    const factories = tree.blocks.flatMap(({ units }) => {
      const hooks = units.filter(({ role }) => role === "beforeEach");
      const [first, ...rest] = hooks.slice(
        0,
        hooks.findLastIndex((hook) => usesOf(hook).some((use) => use.writes)) + 1,
      );
      return first ? [step([first, ...rest], true)] : [];
    });
    const merged = new Set(factories.flatMap(({ units }) => units));
    this.all = [
      ...factories,
      ...tree.units.filter((unit) => !merged.has(unit)).map((unit) => step([unit], false)),
    ];
    this.factories = new Map(factories.map((factory) => [factory.block, factory]));
    for (const factory of factories) {
      for (const { variable, writes } of factory.uses) {
        if (writes)
          this.#writers.set(variable, (this.#writers.get(variable) ?? new Set<Step>()).add(factory));
      }
    }
    for (const each of this.all) this.#resolve(each);
    for (const [variable, writers] of this.#writers) {
      for (const writer of writers) {
        // Declared and never read, it would be an error in a strict project.
        const isUnread = !writer.uses.some((use) => use.variable === variable && !use.writes);
        if (isUnread || this.#readAnywhere.has(variable)) writer.provides.add(variable);
      }
    }
  }

  /** The fields of the fixture in `block`. An inner variable hides an outer one of the same name. */
  fieldsAt(block: Block | undefined): readonly Variable[] {
    if (!block) return [];
    let fields = this.#fields.get(block);
    if (!fields) {
      const own = inDeclaredOrder(this.factories.get(block)?.provides ?? []);
      fields = [
        ...new Map([...this.fieldsAt(block.parent), ...own].map((each) => [each.name, each])).values(),
      ];
      this.#fields.set(block, fields);
    }
    return fields;
  }

  fieldsAddedBy(block: Block): Variable[] {
    const inherited = this.fieldsAt(block.parent);
    return this.fieldsAt(block).filter((field) => !inherited.includes(field));
  }

  /** Decides whether the step declares each variable itself, or gets it from which factory. */
  #resolve(step: Step): void {
    for (const variable of inDeclaredOrder(step.uses.map((use) => use.variable))) {
      if (step.definitions.some((definition) => definition.variables.includes(variable))) continue;
      const uses = step.uses.filter((use) => use.variable === variable);
      const clear = step.units[0].role === "afterEach" ? clearAt(uses.at(-1) as Use) : undefined;
      if (clear && !uses.some((use) => use.closure)) step.clears.push(clear);
      if (clear && uses.length === 1) continue;
      const definition = definitionAt(step, variable);
      const provider = definition ? undefined : this.#providerFor(step, variable);
      const unread = definition
        ? canDropUnread(definition)
          ? []
          : definition.unread
        : uses.every(({ writes }) => writes)
          ? [variable]
          : [];
      if (!step.isFactory) for (const each of unread) this.deadWrites.set(each, (uses[0] as Use).path.node);
      if (definition) {
        step.definitions.push(definition);
      } else if (provider) {
        provider.provides.add(variable);
        step.needs.push(variable);
        if (step.units[0].isInHelper) this.#readAnywhere.add(variable);
      } else if (isSurelyAssigned(step, uses)) {
        step.locals.push(variable);
      } else {
        variable.keep(
          (uses[0] as Use).path.node,
          "may keep its value from one test to the next, as it is not always assigned before this use",
        );
      }
    }
  }

  #providerFor(step: Step, variable: Variable): Step | undefined {
    for (let block: Block | undefined = step.block; block; block = block.parent) {
      const factory = this.factories.get(block);
      if (factory && factory !== step && this.#writers.get(variable)?.has(factory)) return factory;
    }
    return undefined;
  }
}
