const fc = require("fast-check");

const NAMES = ["a", "b", "c", "default"];
const SIZE = 5;

const target = fc.nat(SIZE - 1);
const name = fc.constantFrom(...NAMES);
const statement = fc.oneof(
  fc.record({ kind: fc.constant("star"), target }),
  fc.record({ kind: fc.constant("bare"), target }),
  fc.record({ kind: fc.constantFrom("use", "namespace"), target, name, form: fc.nat(5) }),
  fc.record({ kind: fc.constantFrom("pass", "passWhole"), target, name, as: name }),
  { weight: 2, arbitrary: fc.record({ kind: fc.constantFrom("let", "var", "function", "class"), as: name }) },
);
const shape = fc.array(
  fc.record({
    isCommonJs: fc.nat(5).map((n) => n === 0),
    statements: fc.array(statement, { minLength: 2, maxLength: 6 }),
  }),
  { minLength: SIZE, maxLength: SIZE },
);

// Ways to use an import that a rewrite by text would get wrong. The lines end without semicolons on purpose.
const USES = [
  (id) => `return ${id}`,
  (id) => `return { ${id} }.${id}`,
  (id) => `const seen = "${id}"\n${id}()\nreturn [seen, ${id}()]`,
  (id) => `{ let ${id} = "hidden"; note("inner", () => ${id}) }\nreturn ((${id}) => ${id})(${id})`,
  (id) => `note("var", () => { if (false) { var ${id} } return ${id} })\nconst { x = ${id} } = {}\nreturn x`,
  (id) => `${id} = 1`,
];

/** Without a place for names that do not exist, which Node refuses and we allow. */
function filesOf(generated, number) {
  // V8 departs from the language where names clash behind two levels of `export *`. So a graph has either, but not both.
  const isFlat = number % 2 === 0;
  const owned = new Set();
  const fits =
    (index) =>
    ({ kind, as, target }) => {
      if (kind === "star") return !isFlat || (index === 0 && target !== 0);
      // Node also drops a CommonJS name that clashes, where we take the first.
      if (kind.startsWith("pass") && generated[target].isCommonJs && as !== "default") return false;
      return isFlat || !as || as === "default" || (!owned.has(as) && owned.add(as));
    };
  const modules = generated.map((each, index) => ({
    ...each,
    statements: each.statements.filter(fits(index)),
  }));
  const fileOf = (index) => `./m${index}.${index > 0 && modules[index].isCommonJs ? "cjs" : "js"}`;
  const isOwn = ({ kind }) => ["let", "var", "function", "class"].includes(kind);
  const declares = (index, wanted) =>
    fileOf(index).endsWith(".cjs") ||
    modules[index].statements.some((each) => isOwn(each) && each.as === wanted);
  const esModule = ({ statements }, index) => {
    const taken = new Set();
    const lines = statements
      .toSorted((x, y) => isOwn(y) - isOwn(x))
      .map((each, at) => {
        const from = each.target === undefined ? "" : `"${fileOf(each.target)}"`;
        const id = `v${at}`;
        const label = `"${index}.${id}"`;
        if (each.as && (taken.has(each.as) || (each.kind === "pass" && !declares(each.target, each.name))))
          return "";
        taken.add(each.as);
        switch (each.kind) {
          case "star":
            return from.includes(".cjs") ? `import ${from}` : `export * from ${from}`;
          case "bare":
            return `import ${from}`;
          case "use":
            return declares(each.target, each.name)
              ? `note(${label}, () => { ${USES[each.form](id)} })\nimport { ${each.name} as ${id} } from ${from}`
              : "";
          case "namespace":
            return `import * as ${id} from ${from}\nnote(${label}, () => ${id}.${each.name})`;
          case "pass":
            return `export { ${each.name} as ${each.as} } from ${from}`;
          case "passWhole":
            return `export * as ${each.as} from ${from}`;
          case "function":
            return each.as === "default"
              ? `export default function () { return [${label}, typeof this] }`
              : `export function ${each.as}() { return [${label}, typeof this] }`;
          case "class":
            return each.as === "default" ? "export default class {}" : `export class ${each.as} {}`;
          default:
            return `${each.kind} ${id} = ${label}\nexport { ${id} as ${each.as} }\nlater(() => { ${id} += " changed" })`;
        }
      });
    return `note("runs", () => ${index})\n${lines.join("\n")}`;
  };
  const commonJs = (index) =>
    `note("runs", () => ${index}); exports.a = "a${index}"; exports.b = "b${index}"; exports.c = "c${index}";`;
  return Object.fromEntries(
    modules.map((each, index) => [
      fileOf(index).slice(2),
      fileOf(index).endsWith(".cjs") ? commonJs(index) : esModule(each, index),
    ]),
  );
}

/** Gives each graph's log. Every note is taken twice: as the modules run, and after their variables have changed. */
const PROBE = `
  const show = (value, depth = 0) => {
    if (typeof value === "function") return "function " + value.name;
    if (Array.isArray(value) || Object(value) !== value) return JSON.stringify(value);
    const names = ${JSON.stringify(NAMES)}.filter((name) => name in value);
    return depth > 0 ? names.join() : names.map((name) => name + ": " + attempt(() => value[name], 1)).join();
  };
  const attempt = (read, depth) => { try { return show(read(), depth); } catch (error) { return error.name; } };
  module.exports = (count) => Array.from({ length: count }, (_, index) => {
    const log = [], notes = [], changes = [];
    globalThis.note = (label, read) => (notes.push([label, read]), log.push(label + " " + attempt(read)));
    globalThis.later = (change) => changes.push(change);
    const exported = require("graphs/" + index + "/m0.js");
    changes.forEach((change) => change());
    return [...log, ...notes.slice().map(([label, read]) => label + " then " + attempt(read)), show(exported)];
  });`;

/** Seeded graphs of modules, with cycles, stars, defaults, hidden names, live bindings and CommonJS between. */
function moduleGraphs(seed, count) {
  const graphs = fc.sample(shape, { seed, numRuns: count, unbiased: true }).map(filesOf);
  return Object.fromEntries(
    graphs.flatMap((files, index) => Object.entries(files).map(([file, text]) => [`${index}/${file}`, text])),
  );
}

module.exports = { PROBE, moduleGraphs };
