import type { Binding, NodePath } from "@babel/traverse";
import type { Function as FunctionNode, Node } from "@babel/types";
import { endOf, lineOf, memberName, startOf } from "../syntax/nodes";
import { runsAtOnce } from "../syntax/wrappers";
import { within, type Suite, type Unit } from "./suite";

/** A `let` or `var` that a `beforeEach` assigns. */
export class Variable {
  readonly name: string;
  readonly uses: Use[] = [];
  /** Uses that cannot be given a fixture. */
  readonly uncaught: Node[] = [];
  /** Why it has to stay as it is. */
  reason: string | undefined;

  constructor(
    readonly binding: Binding,
    readonly typeQueries: readonly Node[],
  ) {
    this.name = binding.identifier.name;
  }

  keep(node: Node, cause: string): void {
    this.reason ??= `"${this.name}" ${cause} (line ${lineOf(node)})`;
  }
}

export interface Use {
  readonly variable: Variable;
  readonly path: NodePath;
  readonly unit: Unit;
  readonly writes: boolean;
  /** The outermost function inside the unit that holds this use. It may run at any time. */
  readonly closure: NodePath | undefined;
  readonly isHelperCall: boolean;
  /** A call of a helper that may go on using the value after it has returned. */
  readonly mayRunLater: boolean;
  /** Sorts uses in the order of evaluation. */
  readonly order: number;
}

/** A function that closes over variables, and will take the fixture as its first parameter. */
export interface Helper {
  readonly fn: NodePath<FunctionNode>;
  readonly binding: Binding;
  /** For each variable, whether the helper may go on using it after it has returned. */
  readonly variables: Map<Variable, boolean>;
}

export function findVariables(suite: Suite): { variables: Variable[]; helpers: Helper[] } {
  const tracer = new Tracer(suite);
  const variables = assignableIn(suite)
    .filter(({ constantViolations }) => constantViolations.some(tracer.isInBeforeEach))
    .map((binding) => tracer.trace(binding));
  return { variables, helpers: [...tracer.helpers.values()] };
}

/** The variables that only tests and other hooks assign. No fixture can hold them. */
export function findOtherVariables(suite: Suite): Variable[] {
  const roleAt = (path: NodePath): string | undefined =>
    suite.callbacks.get(path.findParent(({ node }) => suite.callbacks.has(node))?.node as Node)?.role;
  return assignableIn(suite).flatMap((binding) => {
    const roles = binding.constantViolations.map(roleAt);
    const index = roles.findIndex((role) => role !== undefined && role !== "describe");
    const write = binding.constantViolations[index];
    if (!write || roles.includes("beforeEach")) return [];
    const variable = new Variable(binding, []);
    variable.keep(
      write.node,
      `is assigned in ${roles[index] === "test" ? "a test" : roles[index]}, and in no beforeEach`,
    );
    return [variable];
  });
}

function assignableIn({ program, trees }: Suite): Binding[] {
  return [program.scope, ...trees.flatMap((tree) => tree.blocks.map(({ fn }) => fn.scope))]
    .flatMap((scope) => Object.values(scope.bindings))
    .filter(({ kind, path }) => (kind === "let" || kind === "var") && path.isVariableDeclarator());
}

export function inDeclaredOrder(variables: Iterable<Variable>): Variable[] {
  return [...new Set(variables)].sort(
    (a, b) => startOf(a.binding.identifier) - startOf(b.binding.identifier),
  );
}

/** Babel also counts a `typeof` in a type, and the parameter names of a function type, as references. */
function isInTypeOnly(path: NodePath): boolean {
  const { type } = path.parent;
  return (
    type === "TSTypeQuery" ||
    type === "TSQualifiedName" ||
    (path.listKey === "parameters" && type.startsWith("TS"))
  );
}

function isAssignmentTarget(path: NodePath): boolean {
  const { parentPath, key } = path;
  if (key === "expression" && /^TS|TypeCast/.test(path.parent.type))
    return isAssignmentTarget(parentPath as NodePath);
  return parentPath?.isUpdateExpression() || (key === "left" && /^(Assignment|For)/.test(path.parent.type));
}

function isMockFactory({ parent }: NodePath): boolean {
  return (
    parent.type === "CallExpression" &&
    /^(mock|doMock|unstable_mockModule)$/.test(memberName(parent.callee) ?? "")
  );
}

class Tracer {
  readonly helpers: Map<Node, Helper> = new Map();

  constructor(private readonly suite: Suite) {}

  readonly isInBeforeEach = (path: NodePath): boolean =>
    path.findParent(({ node }) => this.suite.callbacks.get(node)?.role === "beforeEach") !== null;

  trace(binding: Binding): Variable {
    const variable = new Variable(binding, this.suite.typeQueries.get(binding) ?? []);
    for (const path of binding.constantViolations) {
      this.#add(variable, path, true, false);
      // `n += 1` reads before it writes.
      if (!path.isAssignmentExpression({ operator: "=" })) this.#add(variable, path, false, false);
    }
    for (const path of binding.referencePaths.filter((each) => !isInTypeOnly(each))) {
      this.#add(variable, path, false, false);
      if (isAssignmentTarget(path)) this.#add(variable, path, true, false);
    }
    variable.uses.sort((a, b) => a.order - b.order);
    return variable;
  }

  #add(variable: Variable, path: NodePath, writes: boolean, mayRunLater: boolean): void {
    const uncaught = (how: string): void => {
      variable.uncaught.push(path.node);
      variable.keep(path.node, how);
    };
    // Innermost first, up to the callback of a test, hook or block.
    const functions: NodePath[] = [];
    let callback: NodePath | null = path.parentPath;
    for (; callback && !this.suite.callbacks.has(callback.node); callback = callback.parentPath) {
      if ((callback.isFunction() && !runsAtOnce(callback)) || callback.isClass()) functions.push(callback);
    }
    const outermost = functions.at(-1);
    const unit = callback && this.suite.units.get(callback.node);
    const role = callback && this.suite.callbacks.get(callback.node)?.role;
    if (unit) {
      // A function declaration is hoisted.
      const position = outermost?.isFunctionDeclaration() ? startOf(unit.fn.node) : startOf(path.node);
      const order = writes && !outermost ? endOf(path.node) : position;
      const isHelperCall = path.isIdentifier() && path.node.name !== variable.name;
      variable.uses.push({
        variable,
        path,
        unit,
        writes,
        closure: outermost,
        isHelperCall,
        mayRunLater,
        order,
      });
      return;
    }
    if (role === "beforeAll" || role === "afterAll") return uncaught(`is used in ${role}`);
    if (role && role !== "describe") return uncaught(`is used by a ${role} outside any describe`);
    if (!outermost) return uncaught("is used while the tests are being declared");
    if (isMockFactory(outermost)) return uncaught("is used by a mock's factory, which serves the whole file");
    const helper = this.#helperFor(outermost);
    if (!helper) return uncaught("is used by a function that is neither a test, a hook nor a named helper");
    const label = `the helper ${helper.binding.identifier.name}()`;
    if (writes) return uncaught(`is assigned by ${label}`);

    const { async, generator } = helper.fn.node;
    const mayRunLaterHere = mayRunLater || functions.length > 1 || async === true || generator === true;
    const known = helper.variables.get(variable);
    if (known === true || known === mayRunLaterHere) return;
    helper.variables.set(variable, mayRunLaterHere);
    for (const reference of helper.binding.referencePaths) {
      const isCalled = reference.key === "callee" && reference.parent.type === "CallExpression";
      if (!isCalled) return uncaught(`is used by ${label}, which is passed around`);
      if (reference.scope.getBinding(variable.name) !== variable.binding) {
        return uncaught(`is shadowed where ${label} is called`);
      }
      this.#add(variable, reference, false, mayRunLaterHere);
    }
  }

  #helperFor(fn: NodePath): Helper | undefined {
    if (!fn.isFunction() || this.helpers.has(fn.node)) return this.helpers.get(fn.node);
    const declaration = fn.isFunctionDeclaration() ? fn.node : fn.parent;
    const isNamed = declaration.type === "FunctionDeclaration" || declaration.type === "VariableDeclarator";
    // A declared type, an own name, `this` and `arguments` would all be upset by more parameters.
    if (!isNamed || declaration.id?.type !== "Identifier" || declaration.id.typeAnnotation) return undefined;
    if (fn.isFunctionExpression() && fn.node.id) return undefined;
    if (within(this.suite.dynamics, fn.node).length > 0) return undefined;
    const isOverloaded = fn.inList && fn.getPrevSibling().isTSDeclareFunction();
    const binding = fn.parentPath.scope.getBinding(declaration.id.name);
    if (!binding?.constant || isOverloaded) return undefined;
    const helper = { fn, binding, variables: new Map<Variable, boolean>() };
    this.helpers.set(fn.node, helper);
    return helper;
  }
}
