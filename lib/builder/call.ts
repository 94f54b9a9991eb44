import { inspect } from "node:util";
import { labelOf, type Callback, type Context, type Site, type Step, type StepKind } from "../model/context";
import { errorAt } from "../model/site";

function brief(value: unknown): string {
  const text = inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 40, breakLength: Infinity });
  return text.length > 80 ? `${text.slice(0, 80)}…` : text;
}

/** One call of a verb: where it was made, and the checks on its arguments. */
export class Call {
  constructor(
    readonly verb: string,
    readonly site: Site,
    readonly context: Context,
  ) {}

  protected get subject(): string {
    return `${this.verb}() in ${labelOf(this.context)}`;
  }

  refuse(mistake: string): never {
    throw errorAt(this.site, `${this.subject} ${mistake}`);
  }

  refuseValue(role: string, value: unknown, remedy: string): never {
    this.refuse(`got ${brief(value)} as ${role}. ${remedy}`);
  }

  name(value: unknown): string {
    if (typeof value === "string" || typeof value === "number") return String(value);
    if (typeof value === "function" && value.name) return value.name;
    this.refuseValue("its name", value, "Pass a string first.");
  }

  callback(value: unknown, role: string = "its callback"): Callback {
    if (typeof value !== "function") this.refuseValue(role, value, "Pass a function.");
    const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
    if (tag === "GeneratorFunction" || tag === "AsyncGeneratorFunction") {
      this.refuse(
        `got a generator as ${role}, and its code would never run. Pass a plain or async function.`,
      );
    }
    return value as Callback;
  }

  step(kind: StepKind, callback: Callback, options: unknown): Step {
    return { kind, context: this.context, site: this.site, callback, timeout: this.options(options).timeout };
  }

  /** Reads the last argument of a verb: a time limit, or an object with the `known` options. */
  options(
    value: unknown,
    known: readonly string[] = ["timeout"],
  ): { timeout: number | undefined; [other: string]: unknown } {
    if (typeof value !== "object" || value === null) return { timeout: this.timeout(value) };
    const unknown = Object.keys(value).find((key) => !known.includes(key));
    if (unknown !== undefined)
      this.refuse(
        `got the unknown option "${unknown}". It takes ${known.join(", ").replace(/, (?=\w+$)/, " and ")}.`,
      );
    return { ...value, timeout: this.timeout((value as { timeout?: unknown }).timeout) };
  }

  retries(value: unknown): number | undefined {
    if (value === undefined || (Number.isSafeInteger(value) && (value as number) >= 0))
      return value as number | undefined;
    this.refuseValue("retries", value, "Pass a whole number of at least 0.");
  }

  /** Reads the last argument of a verb that declares a test, and may take `more` options. */
  testOptions(
    value: unknown,
    more: readonly string[] = [],
  ): { timeout: number | undefined; retries: number | undefined; [other: string]: unknown } {
    const options = this.options(value, [...more, "timeout", "retries"]);
    return { ...options, retries: this.retries(options.retries) };
  }

  timeout(value: unknown): number | undefined {
    if (value === undefined || (typeof value === "number" && value >= 0)) return value;
    this.refuseValue("its timeout", value, "Pass a number of milliseconds, or { timeout }.");
  }
}
