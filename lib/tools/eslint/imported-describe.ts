import type { Rule } from "eslint";
import { Bindings } from "./bindings";

export const importedDescribe: Rule.RuleModule = {
  meta: {
    type: "problem",
    docs: {
      description: "Keep no-redeclare from reporting the describe that a script takes from minutest-jest",
    },
    schema: [],
    messages: {},
  },
  create({ sourceCode }) {
    const variable = sourceCode.scopeManager.globalScope?.set.get("describe");
    const [name] = variable?.identifiers ?? [];
    // Here, because no-redeclare reads this at the first node.
    if (name && Bindings.of(sourceCode).meaningOf(name)?.kind === "verb")
      Object.assign(variable ?? {}, { eslintImplicitGlobalSetting: undefined });
    return {};
  },
};
