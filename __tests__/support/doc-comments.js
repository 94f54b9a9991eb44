const path = require("node:path");

const ENTRIES = ["index", "config", "environment"].map((name) =>
  path.join(__dirname, "..", "..", "dist", `${name}.d.ts`),
);

/** What an editor shows for each exported function, and for each member of an exported type. */
function documented() {
  const ts = globalThis.requireOutside("typescript");
  const program = ts.createProgram(ENTRIES, {
    module: ts.ModuleKind.Node16,
    lib: ["lib.es5.d.ts"],
    types: [],
  });
  const checker = program.getTypeChecker();
  const describe = (symbol, name) => ({
    name,
    text: ts.displayPartsToString(symbol.getDocumentationComment(checker)),
    isFunction: checker.getTypeOfSymbol(symbol).getCallSignatures().length > 0,
    examples: symbol
      .getJsDocTags(checker)
      .filter((tag) => tag.name === "example")
      .map(({ text }) => ts.displayPartsToString(text)),
  });
  const isOurs = ({ declarations = [], name }) =>
    !name.startsWith("__@") &&
    declarations.some((node) => !program.isSourceFileDefaultLibrary(node.getSourceFile()));
  return ENTRIES.flatMap((file) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))),
  ).flatMap((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    if (symbol.flags & ts.SymbolFlags.Value) return [describe(symbol, exported.name)];
    // It describes fast-check's own class.
    if (symbol.name === "Arbitrary") return [];
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    return (type.isUnionOrIntersection() ? type.types : [type])
      .filter((part) => part.flags & ts.TypeFlags.Object && symbol.name !== "Resource")
      .flatMap((part) => part.getProperties().filter(isOurs))
      .map((member) => describe(member, `${exported.name}.${member.name}`));
  });
}

module.exports = { documented };
