import type { AnyNode, ExportDefaultDeclaration, Identifier, Literal, Program } from "acorn";
import { parse } from "../../../host/libraries/acorn";
import { assignedInFunctions, findReferences, lexicalNames, varNames } from "../../../util/references";
import { acorn, forEachChild, isFunction } from "../../../util/syntax-tree";
import { applyEdits, blank, growthOf, inOrder, type Edit } from "../../../util/text";
import { importEdits } from "./dynamic-import";
import type { Conversion, Imported, ModuleRequest, ModuleShape } from "./module-shape";

const nameOf = (node: Identifier | Literal): string =>
  node.type === "Identifier" ? node.name : String(node.value);

/** Rewrites only a module's imports, its exports, `import.meta` and the uses of imported names. Throws if it does not parse. */
export function convert(
  source: string,
  file: string,
  redirectsImports: boolean,
): { conversion: Conversion; edits: Edit[] } {
  return new Converter(source).convert(redirectsImports ? importEdits(source, file) : []);
}

class Converter {
  readonly #program: Program;
  readonly #prefix = "$m";
  readonly #edits: Edit[] = [];
  readonly #shape: ModuleShape = { requests: [], localExports: [], indirectExports: [], starExports: [] };
  readonly #requestIndexes: Map<string, number> = new Map();
  readonly #imports: Map<string, Imported> = new Map();
  /** The variable behind each name that is exported without a `from`. */
  readonly #exports: Map<string, string> = new Map();
  #prologue = "";
  #firstAwait: number | undefined;
  #hasModuleSyntax = false;

  constructor(private readonly source: string) {
    this.#program = parse(source, "module");
    while (source.includes(`${this.#prefix}_`)) this.#prefix += "m";
    this.#prefix += "_";
  }

  convert(otherEdits: readonly Edit[]): { conversion: Conversion; edits: Edit[] } {
    const { source } = this;
    const prefix = this.#prefix;
    if (source.startsWith("#!")) this.#replace(0, 2, "//");
    for (const statement of this.#program.body) this.#readStatement(statement);
    if (this.#imports.size > 0)
      findReferences(this.#program, new Set(this.#imports.keys()), (...use) => this.#rewriteUse(...use));
    if (source.includes("await") || source.includes("meta")) this.#scan(this.#program, true);
    const evaluatesText = source.includes("eval") && usesEval(this.#program);
    const getters = this.#sortExports(evaluatesText).map((variable) => `() => ${variable}`);
    const edits = inOrder([...this.#edits, ...otherEdits]);
    const generator = `return (function* (${prefix}i, ${prefix}meta) { "use strict";`;
    const opening = evaluatesText
      ? `let ${prefix}links; with (${this.#importsAsObject()}) ${generator} ${prefix}links = ${prefix}i;`
      : generator;
    const conversion: Conversion = {
      ...this.#shape,
      prefix,
      head: `${opening} ${this.#prologue}yield [${getters.join(", ")}];`,
      body: applyEdits(source, edits),
      movesColumns: edits.some((edit) => growthOf(edit) !== 0),
      isAmbiguous: !this.#hasModuleSyntax,
      needsCommonJs: !this.#hasModuleSyntax && needsCommonJs(this.#program),
      lineOfAwait:
        this.#firstAwait === undefined ? undefined : acorn().getLineInfo(source, this.#firstAwait).line,
    };
    return { conversion, edits };
  }

  /** The text that `eval` runs is not rewritten, so it finds the imported names in this object. */
  #importsAsObject(): string {
    const getters = [...this.#imports].map(([variable, { request, name }]) => {
      const member = name === undefined ? "" : `[${JSON.stringify(name)}]`;
      return `get ${variable}() { return ${this.#prefix}links[${request}]${member}; }`;
    });
    return `{ __proto__: null, ${getters.join(", ")} }`;
  }

  #readStatement(node: AnyNode): void {
    switch (node.type) {
      case "ImportDeclaration": {
        const request = this.#request(node.source);
        if (node.specifiers.length === 0)
          (this.#shape.requests[request] as ModuleRequest).isForEffects = true;
        for (const each of node.specifiers) {
          const name =
            each.type === "ImportSpecifier"
              ? nameOf(each.imported)
              : each.type === "ImportDefaultSpecifier"
                ? "default"
                : undefined;
          this.#imports.set(each.local.name, this.#take(request, name));
        }
        return this.#remove(node.start, node.end);
      }
      case "ExportAllDeclaration":
        if (node.exported)
          this.#shape.indirectExports.push([nameOf(node.exported), { request: this.#request(node.source) }]);
        else this.#shape.starExports.push(this.#request(node.source));
        return this.#remove(node.start, node.end);
      case "ExportNamedDeclaration": {
        for (const name of node.declaration ? lexicalNames([node.declaration]) : [])
          this.#exports.set(name, name);
        const request = node.source ? this.#request(node.source) : undefined;
        for (const { exported, local } of node.specifiers) {
          if (request === undefined) this.#exports.set(nameOf(exported), nameOf(local));
          else this.#shape.indirectExports.push([nameOf(exported), this.#take(request, nameOf(local))]);
        }
        return this.#remove(node.start, node.declaration?.start ?? node.end);
      }
      case "ExportDefaultDeclaration":
        return this.#readDefault(node);
      default:
    }
  }

  #readDefault({ start, end, declaration }: ExportDefaultDeclaration): void {
    const isDeclaration =
      declaration.type === "FunctionDeclaration" || declaration.type === "ClassDeclaration";
    if (isDeclaration && declaration.id) {
      this.#exports.set("default", declaration.id.name);
      return this.#remove(start, declaration.start);
    }
    const variable = `${this.#prefix}default`;
    this.#exports.set("default", variable);
    // Brackets round an expression stand between the keywords and its node.
    const [, keyword] = acorn().tokenizer(this.source.slice(start, declaration.start), {
      ecmaVersion: "latest",
    });
    const afterKeywords = start + (keyword?.end ?? 0);
    const last = !isDeclaration && this.source[end - 1] === ";" ? end - 1 : end;
    // As a property's value, a function or class without a name is named "default", and keeps its text.
    if (declaration.type === "FunctionDeclaration") {
      this.#prologue = `const ${variable} = ${this.#prefix}hoisted(); `;
      this.#remove(start, afterKeywords, `function ${this.#prefix}hoisted() { return { default:`);
      this.#replace(last, last, " }.default; }");
    } else if (
      isFunction(declaration) ||
      declaration.type === "ClassDeclaration" ||
      declaration.type === "ClassExpression"
    ) {
      this.#remove(start, afterKeywords, `;const ${variable} = { default:`);
      this.#replace(last, last, " }.default;");
    } else this.#remove(start, afterKeywords, `;const ${variable} =`);
  }

  /** A name that was imported is passed on from its own module. Returns the variables that need a getter. */
  #sortExports(evaluatesText: boolean): string[] {
    const assigned = assignedInFunctions(this.#program, new Set(this.#exports.values()));
    const variables = new Map<string, number>();
    for (const [name, variable] of this.#exports) {
      const imported = this.#imports.get(variable);
      if (imported) this.#shape.indirectExports.push([name, imported]);
      else {
        if (!variables.has(variable)) variables.set(variable, variables.size);
        this.#shape.localExports.push([
          name,
          variables.get(variable) as number,
          evaluatesText || assigned.has(variable),
        ]);
      }
    }
    return [...variables.keys()];
  }

  #rewriteUse(identifier: Identifier, ancestors: readonly AnyNode[]): void {
    const { start, end } = identifier;
    const { request, name } = this.#imports.get(identifier.name) as Imported;
    const parent = ancestors.at(-1) as AnyNode;
    const isAssigned =
      parent.type === "UpdateExpression" ||
      (parent.type === "AssignmentExpression" && parent.left === identifier);
    // An assignment to an import must throw a TypeError, as one to a property of a number does.
    const whole = isAssigned ? "0..constant" : `${this.#prefix}i[${request}]`;
    let text =
      name === undefined || isAssigned
        ? whole
        : /^[A-Za-z_$][\w$]*$/.test(name)
          ? `${whole}.${name}`
          : `${whole}[${JSON.stringify(name)}]`;
    const isCalled =
      (parent.type === "CallExpression" && parent.callee === identifier) ||
      (parent.type === "TaggedTemplateExpression" && parent.tag === identifier);
    // The function must not get the namespace as its `this`, and the bracket must not call the line above.
    if (isCalled) text = `${startsListedStatement(start, ancestors) ? ";" : ""}(0, ${text})`;
    const property = parent.type === "AssignmentPattern" ? ancestors.at(-2) : parent;
    if (property?.type === "Property" && property.shorthand && property.start === start)
      text = `${identifier.name}: ${text}`;
    this.#replace(start, end, text);
  }

  #scan(node: AnyNode, isTopLevel: boolean): void {
    if (node.type === "MetaProperty" && node.meta.name === "import") {
      this.#remove(node.start, node.end, `${this.#prefix}meta()`);
      return;
    }
    const awaits =
      node.type === "AwaitExpression" ||
      (node.type === "ForOfStatement" && node.await) ||
      (node.type === "VariableDeclaration" && node.kind === "await using");
    if (awaits && isTopLevel) this.#firstAwait ??= node.start;
    const staysTopLevel = isTopLevel && !isFunction(node);
    forEachChild(node, (child) => this.#scan(child, staysTopLevel));
  }

  #request({ value }: Literal): number {
    const specifier = String(value);
    if (!this.#requestIndexes.has(specifier))
      this.#requestIndexes.set(specifier, this.#shape.requests.push({ specifier, names: [] }) - 1);
    return this.#requestIndexes.get(specifier) as number;
  }

  #take(request: number, name: string | undefined): Imported {
    if (name !== undefined) this.#shape.requests[request]?.names.push(name);
    return { request, name };
  }

  /** Takes out a piece of module syntax, and leaves its line breaks. The semicolon ends the statement before it. */
  #remove(start: number, end: number, text = ";"): void {
    this.#hasModuleSyntax = true;
    const spaces = blank(this.source.slice(start, end));
    const firstLine = spaces.length - spaces.replace(/^ */, "").length;
    this.#replace(start, end, text + spaces.slice(Math.min(firstLine, text.length)));
  }

  #replace(start: number, end: number, text: string): void {
    this.#edits.push({ start, end, text });
  }
}

function startsListedStatement(start: number, ancestors: readonly AnyNode[]): boolean {
  const at = ancestors.findLastIndex((node) => node.type === "ExpressionStatement" && node.start === start);
  return (
    at > 0 &&
    ["Program", "BlockStatement", "StaticBlock", "SwitchCase"].includes((ancestors[at - 1] as AnyNode).type)
  );
}

function usesEval(program: Program): boolean {
  let found = false;
  findReferences(program, new Set(["eval"]), () => (found = true));
  return found;
}

function needsCommonJs(program: Program): boolean {
  const own = [...lexicalNames(program.body), ...varNames(program)];
  let uses = 0;
  let asks = 0;
  findReferences(
    program,
    new Set(["require", "module", "exports"].filter((name) => !own.includes(name))),
    (_, ancestors) => {
      const parent = ancestors.at(-1);
      if (parent?.type === "UnaryExpression" && parent.operator === "typeof") asks++;
      else uses++;
    },
  );
  return uses > 0 && asks === 0;
}
