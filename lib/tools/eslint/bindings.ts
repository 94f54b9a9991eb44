import type { Scope, SourceCode } from "eslint";
import {
  isFunction,
  keyName,
  staticText,
  unwrapped,
  variableOf,
  type FunctionNode,
  type Node,
  type NodeOf,
} from "./syntax";

/** What an expression stands for: our module, a builder, one of our verbs or one of Jest's functions. */
export interface Meaning {
  readonly kind: "module" | "jest module" | "builder" | "verb" | "jest";
  readonly name: string;
  readonly modifiers: readonly string[];
}

export const TEST_VERBS: readonly string[] = [
  "test",
  "it",
  "theory",
  "property",
  "stateful",
  "scenario",
  "approve",
];
export const BLOCK_VERBS: readonly string[] = ["rootContext", "context", "describe", "derivedContext"];

const MODULES: ReadonlyMap<unknown, Meaning["kind"]> = new Map([
  ["minutest-jest", "module"],
  ["@jest/globals", "jest module"],
]);
const BUILDER: Meaning = { kind: "builder", name: "", modifiers: [] };
const cache: WeakMap<SourceCode, Bindings> = new WeakMap();

function moduleNamed(name: unknown): Meaning | undefined {
  const kind = MODULES.get(name);
  return kind && { kind, name: "", modifiers: [] };
}

/** The module that an import names. TypeScript's `import x = …` has it elsewhere, or names none. */
function sourceOf(declaration: object | null): string | undefined {
  const { source, moduleReference } = Object(declaration) as {
    source?: object;
    moduleReference?: { expression?: object };
  };
  return staticText(source ?? moduleReference?.expression);
}

function memberOf(owner: Meaning | undefined, key: string | undefined): Meaning | undefined {
  if (!owner || key === undefined) return undefined;
  if (owner.kind === "builder") return { kind: "verb", name: key, modifiers: [] };
  if (owner.kind === "jest module") return { kind: "jest", name: key, modifiers: [] };
  if (owner.kind !== "module") return { ...owner, modifiers: [...owner.modifiers, key] };
  return key === "rootContext" || key === "describe"
    ? { kind: "verb", name: "rootContext", modifiers: [] }
    : undefined;
}

/** Follows names in one file back to the import or the builder that they came from. */
export class Bindings {
  readonly #meanings: Map<Scope.Variable, Meaning | undefined> = new Map();

  private constructor(private readonly source: SourceCode) {}

  static of(source: SourceCode): Bindings {
    const bindings = cache.get(source) ?? new Bindings(source);
    cache.set(source, bindings);
    return bindings;
  }

  /** What a call declares. `test.each(rows)` declares nothing until its result is called. */
  declaredBy(call: NodeOf<"CallExpression">): Meaning | undefined {
    const meaning = this.meaningOf(call.callee);
    return meaning?.modifiers.at(-1) === "each" ? undefined : meaning;
  }

  meaningOf(expression: object): Meaning | undefined {
    const node = unwrapped(expression);
    switch (node.type) {
      case "Identifier":
        return this.#ofName(node);
      case "MemberExpression":
        return memberOf(this.meaningOf(node.object), keyName(node.property, node.computed));
      case "ImportExpression":
        return moduleNamed(staticText(node.source));
      case "CallExpression":
      case "TaggedTemplateExpression": {
        const callee = this.meaningOf("tag" in node ? node.tag : node.callee);
        if (callee?.name === "require" && "arguments" in node)
          return moduleNamed(staticText(node.arguments[0]));
        return callee?.modifiers.at(-1) === "each" ? memberOf(callee, "rows") : undefined;
      }
      default:
        return undefined;
    }
  }

  /** The verb, ours or Jest's `describe`, that `fn` is the block of. */
  blockOwner(fn: FunctionNode): Meaning | undefined {
    return this.#usesOf(fn)
      .map((use) => this.#takerOfBlock(use))
      .find(Boolean);
  }

  /** Whether that parameter is a builder: by its type, or by what the function is passed to or called with. */
  takesBuilder(fn: FunctionNode, index: number): boolean {
    if (this.#namesBuilder((fn.params[index] as { typeAnnotation?: Node } | undefined)?.typeAnnotation))
      return true;
    return this.#usesOf(fn).some((use) => {
      const { parent } = use;
      if (parent?.type !== "CallExpression" || parent.callee !== use)
        return index === 0 && this.#takerOfBlock(use)?.kind === "verb";
      const argument = parent.arguments[index];
      return argument !== undefined && this.meaningOf(argument)?.kind === "builder";
    });
  }

  #takerOfBlock(use: Node): Meaning | undefined {
    const call = use.parent;
    const owner = call?.type === "CallExpression" ? this.declaredBy(call) : undefined;
    if (call?.type !== "CallExpression" || !owner) return undefined;
    if (owner.kind === "jest")
      return /^[fx]?describe$/.test(owner.name) && call.arguments[1] === use ? owner : undefined;
    const block = call.arguments[Math.min(call.arguments.length - 1, 2)];
    return owner.kind === "verb" && BLOCK_VERBS.includes(owner.name) && block === use ? owner : undefined;
  }

  /** The function itself, and each mention of its name. */
  #usesOf(fn: FunctionNode): Node[] {
    const namer =
      fn.type === "FunctionDeclaration"
        ? fn
        : fn.parent.type === "VariableDeclarator"
          ? fn.parent
          : undefined;
    const [variable] = namer ? this.source.getDeclaredVariables(namer) : [];
    return [fn, ...(variable?.references.map(({ identifier }) => identifier as Node) ?? [])];
  }

  #namesBuilder(annotation: Node | undefined): boolean {
    const [, name] =
      /^:\s*(?:(?:Pick|Omit|Readonly)\s*<\s*)?((?:\w+\.)?\w+)/.exec(
        annotation ? this.source.getText(annotation) : "",
      ) ?? [];
    if (!annotation || !name) return false;
    const [head = "", member] = name.split(".");
    const definition = variableOf(
      this.source,
      Object.create(annotation, { name: { value: head } }) as NodeOf<"Identifier">,
    )?.defs[0];
    if (definition?.type !== "ImportBinding" || sourceOf(definition.parent) !== "minutest-jest") return false;
    const imported =
      definition.node.type === "ImportSpecifier" ? keyName(definition.node.imported, false) : member;
    return imported === "TestBuilder" || imported === "ContextBuilder";
  }

  #ofName(identifier: NodeOf<"Identifier">): Meaning | undefined {
    const variable = variableOf(this.source, identifier);
    if (!variable) return { kind: "jest", name: identifier.name, modifiers: [] };
    if (!this.#meanings.has(variable)) {
      // Stored first, as a function may call itself.
      this.#meanings.set(variable, undefined);
      this.#meanings.set(variable, this.#ofDefinition(variable.defs[0] as Scope.Definition));
    }
    return this.#meanings.get(variable);
  }

  #ofDefinition(definition: Scope.Definition): Meaning | undefined {
    if (definition.type !== "ImportBinding") return this.#ofPattern(definition.name as Node);
    const module = moduleNamed(sourceOf(definition.parent));
    return definition.node.type === "ImportSpecifier"
      ? memberOf(module, keyName(definition.node.imported, false))
      : module;
  }

  #ofPattern(pattern: Node): Meaning | undefined {
    const { parent } = pattern;
    if (isFunction(parent)) {
      const index = (parent.params as object[]).indexOf(pattern);
      return index >= 0 && this.takesBuilder(parent, index) ? BUILDER : undefined;
    }
    switch (parent?.type) {
      case "VariableDeclarator":
        return parent.init ? this.meaningOf(parent.init) : undefined;
      case "Property":
        return memberOf(this.#ofPattern(parent.parent), keyName(parent.key, parent.computed));
      case "RestElement":
        return parent.parent.type === "ObjectPattern" ? this.#ofPattern(parent.parent) : undefined;
      case "AssignmentPattern":
        return this.#ofPattern(parent);
      default:
        return undefined;
    }
  }
}
