import { tokenizer } from "acorn";
import { Session, type Runtime } from "node:inspector";
import { fileURLToPath } from "node:url";

export interface Closure {
  /** Where the function was written. */
  readonly file: string;
  /** The variables outside it that it names. */
  readonly variables: ReadonlyMap<string, unknown>;
}

// The inspector can be handed a value only by evaluating something.
const HOLDER = "minutestInspected";

/** Reads what functions have closed over, through V8's inspector. That runs none of their code. */
export class Closures {
  readonly #session = new Session();
  readonly #files: Map<string, string> = new Map();
  readonly #holder: { value?: unknown } = {};

  constructor() {
    Reflect.set(globalThis, HOLDER, this.#holder);
    this.#session.connect();
    this.#session.on("Debugger.scriptParsed", ({ params: { scriptId, url } }) =>
      this.#files.set(scriptId, url),
    );
    this.#post("Debugger.enable");
    this.#post("Debugger.disable");
  }

  /** A bound function counts as its target. It is undefined for a native one. */
  of(fn: object): Closure | undefined {
    this.#holder.value = fn;
    const { internalProperties = [] } = this.#post<Runtime.GetPropertiesReturnType>("Runtime.getProperties", {
      objectId: this.#idOf(`${HOLDER}.value`),
      ownProperties: true,
    });
    const internal = (name: string): Runtime.RemoteObject | undefined =>
      internalProperties.find((each) => each.name === `[[${name}]]`)?.value;
    const target = internal("TargetFunction");
    if (target) return this.of(this.#valueOf(target) as object);
    const scopes = internal("Scopes");
    const url = this.#files.get(
      (internal("FunctionLocation")?.value as { scriptId?: string } | undefined)?.scriptId ?? "",
    );
    if (!scopes || !url) return undefined;
    const outer = Array.from(
      this.#valueOf(scopes) as ArrayLike<{ description: string; object: Record<string, unknown> }>,
    )
      .filter(({ description }) => description !== "Global")
      .map(({ object }) => object);
    const variables = new Map<string, unknown>();
    for (const name of namesIn(Function.prototype.toString.call(fn))) {
      const descriptor = outer.map((scope) => Object.getOwnPropertyDescriptor(scope, name)).find(Boolean);
      if (descriptor) variables.set(name, descriptor.value);
    }
    return { file: url.startsWith("file:") ? fileURLToPath(url) : url, variables };
  }

  close(): void {
    this.#session.disconnect();
    Reflect.deleteProperty(globalThis, HOLDER);
  }

  #idOf(expression: string): string | undefined {
    return this.#post<Runtime.EvaluateReturnType>("Runtime.evaluate", { expression }).result.objectId;
  }

  #valueOf({ objectId }: Runtime.RemoteObject): unknown {
    this.#post("Runtime.callFunctionOn", {
      objectId: this.#idOf(HOLDER),
      functionDeclaration: "function (value) { this.value = value; }",
      arguments: [{ objectId }],
    });
    return this.#holder.value;
  }

  /** Within one thread, the inspector answers at once. */
  #post<Result>(method: string, parameters: object = {}): Result {
    let answer: { error: Error | null; result: unknown } | undefined;
    this.#session.post(method, parameters, (error, result) => (answer = { error, result }));
    if (answer?.error) throw answer.error;
    return answer?.result as Result;
  }
}

/** V8 keeps one scope for all the functions of a block, so a variable counts only for those that name it. */
function namesIn(source: string): Set<string> {
  const names = new Set<string>();
  let isMember = false;
  try {
    for (const token of tokenizer(source, { ecmaVersion: "latest" })) {
      if (token.type.label === "name" && !isMember) names.add(source.slice(token.start, token.end));
      isMember = token.type.label === "." || token.type.label === "?.";
    }
  } catch {
    // Out of its context, a method may not be read to its end.
  }
  return names;
}
