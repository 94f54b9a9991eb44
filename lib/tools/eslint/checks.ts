import type { SourceCode } from "eslint";
import { variableOf, type NodeOf } from "./syntax";

const CHECKS = /expect|assert|should|verify|check|\b(soft|eventually|until|approve)$|\b(get|find)(All)?By/i;

/** Whether the call is named as an assertion is, or is of a helper in this file, which may do the checking. */
export function assertsOrMay({ callee }: NodeOf<"CallExpression">, source: SourceCode): boolean {
  const helper = callee.type === "Identifier" ? variableOf(source, callee as never)?.defs[0] : undefined;
  return CHECKS.test(source.getText(callee)) || (helper !== undefined && helper.type !== "ImportBinding");
}
