import type { Mode } from "../model/test-node";

/** A verb with `.skip` and `.only`. */
export function skippable(verbFor: (mode: Mode) => object): object {
  return Object.assign(verbFor("run"), { skip: verbFor("skip"), only: verbFor("only") });
}
