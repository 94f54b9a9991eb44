import { inspect } from "node:util";
import {
  isRecord,
  MILLISECONDS,
  readOptions,
  wholeNumberFrom,
  type OptionRule,
  type OptionRules,
} from "../../util/options";
import { variableMask } from "../../util/secrets";
import { isThenable } from "../lifecycle/steps/coroutine";
import { labelOf, type Callback, type Context, type Site, type Step, type StepKind } from "../model/context";
import { errorAt, siteOf } from "../model/site";

const TIMEOUT: OptionRule = { ...MILLISECONDS, wanted: "a number of milliseconds, or { timeout }" };
const RETRIES: OptionRule = wholeNumberFrom(0);

interface TestLimits {
  readonly timeout: number;
  readonly retries: number;
}

function brief(value: unknown): string {
  const text = variableMask()(
    inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 40, breakLength: Infinity }),
  );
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

  callback(value: unknown, role = "its callback"): Callback {
    if (typeof value !== "function") this.refuseValue(role, value, "Pass a function.");
    const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
    if (tag === "GeneratorFunction" || tag === "AsyncGeneratorFunction") {
      this.refuse(
        `got a generator as ${role}, and its code would never run. Pass a plain or async function.`,
      );
    }
    return value as Callback;
  }

  /** For a block of tests, which has no step for a limit to apply to. */
  refuseOptions(value: unknown): void {
    if (value === undefined) return;
    this.refuseValue(
      "a third argument",
      value,
      "It takes no options. Give each test its own, or set them for all with transform((node) => ({ ...node, timeout })).",
    );
  }

  step(kind: StepKind, callback: Callback, options: unknown): Step {
    const { verb, context, site } = this;
    return { kind, verb, context, site, callback, timeout: this.options(options).timeout };
  }

  /** Reads the last argument of a verb: a time limit, or an object with that and perhaps `more` options. */
  options<More = unknown>(value: unknown, more?: OptionRules): Partial<More & { timeout: number }> {
    if (value === undefined) return {};
    return readOptions(
      isRecord(value) ? value : { timeout: value },
      { ...more, timeout: TIMEOUT },
      {
        unknown: (name, known) => this.refuse(`got the unknown option "${name}". It takes ${known}.`),
        invalid: (name, given, wanted) =>
          this.refuseValue(
            name === "timeout" || name === "scope" ? `its ${name}` : name,
            given,
            `Pass ${wanted}.`,
          ),
      },
    );
  }

  /** Reads the last argument of a verb that declares a test. */
  testOptions<More = unknown>(value: unknown, more?: OptionRules): Partial<More & TestLimits> {
    return this.options<More & TestLimits>(value, { ...more, timeout: TIMEOUT, retries: RETRIES });
  }
}

type Link = (call: Call, args: readonly unknown[]) => void;

/** Runs a block such as `(s) => s.Given(…).When(…)`. Each method of `s` calls its link, and returns `s`. `owner` names the test. */
export function runChain(
  call: Call,
  owner: string,
  block: unknown,
  links: Readonly<Record<string, Link>>,
): void {
  const chain: Record<string, unknown> = {};
  let isFinished = false;
  for (const [name, link] of Object.entries(links)) {
    chain[name] = function addStep(...args: unknown[]): object {
      const step = new Call(name, siteOf(addStep), call.context);
      if (isFinished) step.refuse(`was called after ${owner} was finished. Add steps in its block.`);
      link(step, args);
      return chain;
    };
  }
  const result = call.callback(block, "its block")(chain);
  isFinished = true;
  if (!isThenable(result)) return;
  result.then(undefined, () => undefined);
  call.refuse("has a block that returned a promise. Remove async from the block: its steps may be async.");
}
