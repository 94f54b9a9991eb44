import type { JestEnvironment } from "@jest/environment";
import { createHash } from "node:crypto";
import path from "node:path";
import { types } from "node:util";
import { Copier, Verbatim } from "../../../core/diagnostics/inert-copy";
import { contentsOf, isOpaque } from "../../../core/diagnostics/object-graph";
import { maskFor } from "../../../core/diagnostics/secrets";
import { mockStateOf, queuedResultsOf } from "../../../host/jest/mocks";
import { createPrinter } from "../../../jest/file/host-facts";
import { isInstalled } from "../../../util/paths";
import { className, functionName, isObject, isPlainData, ownValue } from "../../../util/reflection";
import { isSecretName, MASKED, variableMask, type Mask } from "../../../util/secrets";
import { OWN_FOLDER } from "../../../util/stack";
import { displayName } from "../../../util/terminal";
import type { Fact, Facts } from "../search/trials";
import type { Closures } from "./closures";

/** A value that has been reached, and how. */
interface Reach {
  readonly name: string;
  readonly value: unknown;
  readonly root?: string | undefined;
  readonly owner?: Fact["owner"];
  /** How many more members to follow. */
  readonly depth: number;
  /** Whether the functions that it holds may be the project's own, which is slow to find out. */
  readonly followsCode: boolean;
}

const MOST_VALUES = 40_000;
const MOST_FUNCTIONS = 3000;
const MOST_MEMBERS = 400;
const DEPTH_OF_VARIABLES = 6;
const DEPTH_OF_GLOBALS = 3;
/** How many wrappers of a library's, such as that of `test.each`, may stand round a callback. */
const MOST_WRAPPERS = 3;
const HELPER_NAME =
  /^(__[a-z]|cov_|extendStatics$|ownKeys$|_(typeof|type_of|extends|get|set|construct|regenerator|ts_)|_(get|set|is|wrap)_?([pP]rototype|[nN]ative|[rR]equire))/;
const IN_EVERY_MODULE: readonly string[] = [
  "require",
  "module",
  "jest",
  "expect",
  "_globals",
  "globals_1",
  "globalThis",
  "global",
];

class MaskingCopier extends Copier {
  protected override summary(value: object): unknown {
    return isOpaque(value) ? new Verbatim(`[${className(value)}]`) : undefined;
  }

  protected override hides(key: unknown, value: unknown): boolean {
    return typeof key === "string" && typeof value === "string" && isSecretName(key);
  }

  override fieldsOf(value: object): (readonly [key: string, value: unknown])[] {
    return super.fieldsOf(value).map(([key, item]) => [key, this.hides(key, item) ? MASKED : item]);
  }
}

/** Lists the values that some callbacks and globals lead to, from the nearest outward, within a bound. */
export class ValueWalk {
  readonly #facts: Map<string, Fact> = new Map();
  readonly #queue: Reach[] = [];
  readonly #seen: Set<unknown> = new Set();
  readonly #printer = createPrinter();
  readonly #mask: Mask = variableMask();
  #functionsLeft: number = MOST_FUNCTIONS;

  constructor(
    private readonly closures: Closures,
    private readonly environment: JestEnvironment,
    private readonly testFile: string,
  ) {}

  note(name: string, kind: Fact["kind"], value: unknown): void {
    const text = kind === "timers" ? String(value) : this.#print(name, value);
    this.#facts.set(name, { kind, text, digest: digestOf(JSON.stringify(value)) });
  }

  addCallback(fn: unknown, wrappers = 0): void {
    const closure = this.#closureOf(fn);
    if (!closure) return;
    if (this.#isOwn(closure.file)) return this.#addVariables(closure);
    if (wrappers === MOST_WRAPPERS) return;
    for (const value of closure.variables.values()) {
      // A table's rows, and a scenario's or stateful test's steps, are in arrays.
      const items: unknown[] = Array.isArray(value) ? value.slice(0, MOST_MEMBERS) : [value];
      for (const item of items)
        this.addCallback(
          isObject(item) && !types.isProxy(item) ? ownValue(item, "callback") : item,
          wrappers + 1,
        );
    }
  }

  addGlobal(name: string, value: unknown): void {
    this.#queue.push({ name, value, depth: DEPTH_OF_GLOBALS, followsCode: false });
  }

  finish(): Facts {
    for (const reach of this.#queue) if (!this.#facts.has(reach.name)) this.#visit(reach);
    return [...this.#facts];
  }

  #closureOf(fn: unknown): ReturnType<Closures["of"]> {
    if (typeof fn !== "function" || types.isProxy(fn) || this.#seen.has(fn) || this.#functionsLeft <= 0)
      return undefined;
    this.#functionsLeft--;
    this.#seen.add(fn);
    return this.closures.of(fn);
  }

  #isOwn(file: string): boolean {
    return path.isAbsolute(file) && !isInstalled(file) && !file.startsWith(OWN_FOLDER);
  }

  #addVariables({ file, variables }: NonNullable<ReturnType<Closures["of"]>>): void {
    const isTestFiles = file === this.testFile;
    const where = isTestFiles ? "" : ` in ${displayName(file)}`;
    for (const [name, value] of variables) {
      if (!IN_EVERY_MODULE.includes(name) && !isCompilersHelper(name, value))
        this.#queue.push({
          name: name + where,
          value,
          owner: isTestFiles ? "test file" : "module",
          depth: DEPTH_OF_VARIABLES,
          followsCode: true,
        });
    }
  }

  #visit(reach: Reach): void {
    const { name, value, root, owner } = reach;
    const mock = typeof value === "function" && !types.isProxy(value) ? mockStateOf(value) : undefined;
    const identity = mock ? "a mock" : identityOf(value);
    const text = mock ? identity : root && isObject(value) ? identity : this.#print(name, value);
    this.#facts.set(name, { kind: "value", text, digest: digestOf(identity), root, owner });
    if (Object(value) !== value || types.isProxy(value) || this.#seen.has(value)) return;
    if (mock) return this.#noteMock(name, value as object, mock.calls.length);
    if (typeof value === "function" && reach.followsCode) {
      const closure = this.#closureOf(value);
      if (closure && this.#isOwn(closure.file)) this.#addVariables(closure);
      else reach = { ...reach, followsCode: false, depth: Math.min(reach.depth, 2) };
    }
    this.#seen.add(value);
    if (reach.depth > 0 && (!isOpaque(value as object) || isConsole(value as object)))
      this.#addMembers(reach);
  }

  #addMembers({ name, value, root = name, depth, followsCode, owner: reachedFrom }: Reach): void {
    const owner = value as object;
    const [head, where = ""] = name.split(/(?= in [^"]*$)/) as [string, string?];
    const add = (key: unknown, item: unknown): void => {
      // Such a name marks a library's own records, as React's does, which every render changes.
      if (typeof key === "string" && (isConsole(owner) ? /^_/ : /^__[A-Z]/).test(key)) return;
      const step =
        typeof key === "string" && /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${this.#print("", key)}]`;
      if (this.#queue.length < MOST_VALUES)
        this.#queue.push({
          name: head + step + where,
          value: item,
          root,
          depth: depth - 1,
          followsCode,
          owner: reachedFrom,
        });
    };
    if (typeof owner === "object") {
      const contents = contentsOf(owner);
      for (let at = 0; at < Math.min(contents.length, 2 * MOST_MEMBERS); at += 2)
        add(contents[at], contents[at + 1]);
      if (Array.isArray(owner) || ArrayBuffer.isView(owner)) return;
    }
    // Methods are not enumerable, and a getter leads to the variables that it would read.
    for (const key of Object.getOwnPropertyNames(owner).slice(0, MOST_MEMBERS)) {
      const descriptor = Object.getOwnPropertyDescriptor(owner, key) ?? {};
      const isListed = typeof owner === "object" && descriptor.enumerable;
      // eslint-disable-next-line @typescript-eslint/unbound-method -- not called
      if (descriptor.get) add(`get ${key}`, descriptor.get);
      else if (!isListed && !["length", "name", "arguments", "caller"].includes(key))
        add(key, descriptor.value);
    }
    if (followsCode && typeof owner === "object" && !isPlainData(owner))
      add("__proto__", Object.getPrototypeOf(owner));
  }

  #noteMock(name: string, mock: object, calls: number): void {
    this.#seen.add(mock);
    const implementation = (ownValue(mock, "getMockImplementation") as () => unknown)();
    const closure = typeof implementation === "function" ? this.closures.of(implementation) : undefined;
    // That of `mockReturnValue` is Jest's own, and differs only in what it has closed over.
    const results =
      closure && !this.#isOwn(closure.file) ? [...closure.variables].filter(([key]) => key === "value") : [];
    const source =
      typeof implementation === "function"
        ? Function.prototype.toString.call(implementation).replace(/\s+/g, " ")
        : "none";
    const queued = queuedResultsOf(this.environment, mock);
    const described = results[0]
      ? `a result of ${this.#print(name, results[0][1])}`
      : maskFor(undefined, this.#mask)(source).slice(0, 80);
    const text = queued > 0 ? `${described}, with ${queued} queued for once` : described;
    this.#facts.set(`the implementation of the mock ${name}`, {
      kind: "implementation",
      text,
      digest: digestOf(text + source),
    });
    this.#facts.set(`the calls of the mock ${name}`, {
      kind: "calls",
      text: String(calls),
      digest: String(calls),
    });
  }

  #print(name: string, value: unknown): string {
    if (typeof value === "string" && isSecretName(name.replace(/ in .*/, ""))) return MASKED;
    const copy = new MaskingCopier({ depth: 3, width: 8, longestString: 160 }, this.#mask).copy(value, 3);
    const mask = maskFor(isObject(value) ? value : undefined, this.#mask);
    return mask(this.#printer.copy(copy));
  }
}

/** A console is the platform's, but tests often replace its methods. */
function isConsole(value: object): boolean {
  return className(value).endsWith("Console");
}

/** What tells a value from another, without its members. */
function identityOf(value: unknown): string {
  if (types.isProxy(value)) return "[Proxy]";
  if (typeof value === "function")
    return `${functionName(value)} ${Function.prototype.toString.call(value).length}`;
  return isObject(value) ? `[${className(value)}]` : `${typeof value} ${String(value)}`;
}

function digestOf(text: string): string {
  return createHash("sha1").update(text).digest("base64").slice(0, 10);
}

/** Many of the helpers that Babel, SWC and TypeScript add replace themselves at their first call. */
function isCompilersHelper(name: string, value: unknown): boolean {
  return typeof value === "function" && HELPER_NAME.test(name);
}
