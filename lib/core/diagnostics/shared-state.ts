import { types } from "node:util";
import { isObject } from "../../util/reflection";
import type { Visit } from "../lifecycle/steps/plan";
import { sameContents, walk, type Contents, type GraphNode } from "./object-graph";

/** Finds objects that one test's fixture hands on, changed, to another's. */
export class SharedStateDetector {
  readonly #seen: WeakMap<object, { contents: Contents; visit: Visit }> = new WeakMap();
  readonly #sharedValues: unknown[] = [];
  readonly #exempt: WeakSet<object> = new WeakSet();

  exempt(sharedValue: unknown): void {
    this.#sharedValues.push(sharedValue);
  }

  audit(fixture: unknown, visit: Visit): string | undefined {
    // Walked each time, since a shared value gains objects as tests use it.
    for (const shared of this.#sharedValues)
      for (const { value } of walk(shared).nodes) this.#exempt.add(value);
    let complaint: string | undefined;
    for (const node of walk(fixture, (value) => this.#exempt.has(value)).nodes) {
      const earlier = this.#seen.get(node.value);
      if (earlier?.visit === visit) continue;
      if (!earlier || sameContents(earlier.contents, node.contents)) {
        this.#seen.set(node.value, { contents: node.contents, visit });
      } else {
        complaint ??=
          `Shared state: ${node.parent ? `the fixture's ${pathTo(node)}` : "the fixture"} is the same object ` +
          `that the test "${earlier.visit.testName}" had, and it has changed since.\n` +
          "Make it inside the fixture's factory, so that each test gets its own, or declare it with shared().";
      }
    }
    return complaint;
  }
}

function pathTo({ parent, key }: GraphNode): string {
  if (!parent) return "";
  const base = pathTo(parent);
  const name = isObject(key) || typeof key === "function" ? "…" : String(key);
  const literal = typeof key === "string" ? JSON.stringify(key) : name;
  const dot = base === "" ? "" : ".";
  if (types.isMap(parent.value) && key !== "keys()") return `${base}${dot}get(${literal})`;
  return /^([A-Za-z_$][\w$]*|keys\(\))$/.test(name) ? `${base}${dot}${name}` : `${base}[${literal}]`;
}
