import type { Options, Parser, Program } from "acorn";
import { acorn } from "../../util/syntax-tree";

/** What is used of acorn's interface for plug-ins. */
interface Internals {
  type: unknown;
  isContextual(word: string): boolean;
  canInsertSemicolon(): boolean;
  parseWithClause(): unknown;
}

let parser: typeof Parser | undefined;

/** Node 20 and the bundlers also take `assert { type: "json" }`, the older spelling of `with`. */
function withImportAssertions(): typeof Parser {
  const { Parser, tokTypes } = acorn();
  return class extends (Parser as unknown as new () => Internals) {
    override parseWithClause(): unknown {
      if (this.isContextual("assert") && !this.canInsertSemicolon())
        this.type = Reflect.get(tokTypes, "_with");
      return super.parseWithClause();
    }
  } as unknown as typeof Parser;
}

export function parse(code: string, sourceType: Options["sourceType"]): Program {
  return (parser ??= withImportAssertions()).parse(code, { ecmaVersion: "latest", sourceType });
}
