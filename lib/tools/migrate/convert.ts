import traverse from "@babel/traverse";
import { faultIn } from "./analysis/check-output";
import { otherVariablesOf, planConversion, type Note } from "./analysis/plan";
import { HOOKS_PLACE, moveFileHooks } from "./rewrite/file-hooks";
import { wrapInRoot } from "./rewrite/file-root";
import { inlineNamedCallbacks } from "./rewrite/named-callbacks";
import { writeFile } from "./rewrite/write-file";
import { readSuite, type Suite, type Tree } from "./suite/suite";
import { lineOf } from "./syntax/nodes";
import { isTypeScript, parseSource } from "./syntax/parse";

/** A converted top-level describe. The root with no name has the id -1, and the others their position in the file. */
export interface Root {
  readonly id: number;
  readonly title: string | undefined;
}

export interface Conversion {
  readonly output: string;
  readonly roots: readonly Root[];
  /** The names of those that became part of a fixture. */
  readonly variables: readonly string[];
  readonly leftAlone: readonly Note[];
  readonly stayed: readonly Note[];
}

/** What running or compiling an earlier conversion showed about a root. */
export interface Advice {
  readonly settles?: boolean;
  readonly statesEveryType?: boolean;
  /** Why it has to be left alone. */
  readonly refusal?: string;
}

/** Converts a test file's text. Throws a SyntaxError if it does not parse. */
export function convert(
  source: string,
  fileName: string,
  isInModulePackage = false,
  advice: ReadonlyMap<number, Advice> = new Map(),
): Conversion {
  const ast = parseSource(source, fileName);
  const unchanged: Conversion = { output: source, roots: [], variables: [], leftAlone: [], stayed: [] };
  if (!source.includes("beforeEach")) return unchanged;
  const isModule =
    ast.program.sourceType === "module" ||
    /\.([cm]?tsx?|mjs)$/.test(fileName) ||
    (isInModulePackage && !fileName.endsWith(".cjs"));
  const read = (text: string): Suite => readSuite(parseSource(text, fileName));
  const idOf = ({ root }: Tree, index: number): number => (root.isNameless ? -1 : index);

  const attempt = (suite: Suite, text: string): Conversion => {
    for (const [index, tree] of suite.trees.entries()) {
      const { refusal, ...style } = advice.get(idOf(tree, index)) ?? {};
      Object.assign(tree, style, { reason: refusal });
    }
    const plan = planConversion(suite, text, fileName);
    if (plan.trees.size === 0) return { ...unchanged, leftAlone: plan.leftAlone, stayed: plan.stayed };
    const output = writeFile(suite, plan, text, fileName, isModule);
    const variables = plan.variables.map(({ name }) => name);
    const fault = faultIn(suite.file, output, fileName, new Set(variables));
    if (fault)
      return {
        ...unchanged,
        leftAlone: [...plan.trees.keys()].map(({ root }) => ({
          line: lineOf(root.call.node),
          reason: fault,
        })),
      };
    const roots = suite.trees.flatMap((tree, index) =>
      plan.trees.has(tree) ? [{ id: idOf(tree, index), title: tree.title }] : [],
    );
    return { output, roots, variables, leftAlone: plan.leftAlone, stayed: plan.stayed };
  };

  const attemptWithNamedCallbacks = (suite: Suite, text: string): Conversion => {
    const inAll = inlineNamedCallbacks(suite.trees, text, fileName);
    if (inAll === text) return attempt(suite, text);
    const conversion = attempt(read(inAll), inAll);
    // A describe that is left alone keeps its text.
    const converted = suite.trees.filter((tree, index) =>
      conversion.roots.some(({ id }) => id === idOf(tree, index)),
    );
    const inSome = inlineNamedCallbacks(converted, text, fileName);
    if (inSome === inAll || converted.length === 0) return conversion;
    const final = attempt(read(inSome), inSome);
    // This time, the named callbacks themselves would get the blame.
    return final.roots.length === converted.length ? { ...conversion, output: final.output } : final;
  };

  const bestOf = (suite: Suite): Conversion => {
    const direct = attemptWithNamedCallbacks(suite, source);
    const hasFileHook = suite.mentions.some(({ role, block }) => role === "beforeEach" && !block);
    if (direct.stayed.length === 0 || !hasFileHook) return direct;
    // A tree that is there already would find itself inside the new one.
    const canMove = !/["']minutest-jest["']/.test(source);
    for (const marksPlace of !canMove ? [] : isTypeScript(fileName) ? [true, false] : [false]) {
      const moved = moveFileHooks(suite, source, fileName, marksPlace);
      const inItsDescribe = moved === undefined ? undefined : attemptWithNamedCallbacks(read(moved), moved);
      if (!inItsDescribe || notesIn(inItsDescribe) > 0) break;
      if (!inItsDescribe.output.includes(HOOKS_PLACE)) return inItsDescribe;
    }
    const wrapped = wrapInRoot(suite, source, fileName);
    if (typeof wrapped === "string") return withCause(direct, wrapped);
    const inRoot = relined(attemptWithNamedCallbacks(read(wrapped.text), wrapped.text), wrapped.sourceLine);
    const isBetter = inRoot.roots.length > 0 ? notesIn(inRoot) < notesIn(direct) : direct.roots.length === 0;
    return isBetter ? inRoot : withCause(direct, [...inRoot.leftAlone, ...inRoot.stayed][0]?.reason);
  };

  try {
    const suite = readSuite(ast);
    const best = bestOf(suite);
    if (best.roots.length === 0) return best;
    return {
      ...best,
      stayed: [...best.stayed, ...otherVariablesOf(suite, best.leftAlone)].sort((a, b) => a.line - b.line),
    };
  } finally {
    traverse.cache.clear();
  }
}

function notesIn({ leftAlone, stayed }: Conversion): number {
  return leftAlone.length + stayed.length;
}

/** A file's own hook is not at fault itself. What keeps it out of a root is. */
function withCause(conversion: Conversion, cause: string | undefined): Conversion {
  const explain = ({ line, reason }: Note): Note => ({
    line,
    reason: reason.replace(/(?<= outside any describe) \(line \d+\)$/, (where) =>
      cause ? `, and the file cannot have a root of its own: ${cause}` : where,
    ),
  });
  return { ...conversion, stayed: conversion.stayed.map(explain) };
}

function relined(conversion: Conversion, sourceLine: (line: number) => number): Conversion {
  const reline = ({ line, reason }: Note): Note => ({
    line: sourceLine(line),
    reason: reason.replace(/\(line (\d+)\)$/, (_, inner) => `(line ${sourceLine(Number(inner))})`),
  });
  return {
    ...conversion,
    leftAlone: conversion.leftAlone.map(reline),
    stayed: conversion.stayed.map(reline),
  };
}
