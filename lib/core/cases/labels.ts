import type { Failure } from "../lifecycle/steps/plan";
import type { Skip } from "../lifecycle/steps/skip";
import type { Attempt } from "../lifecycle/steps/test-attempt";
import { errorAt } from "../model/site";
import { overallFailure, type CaseRunner, type Ending } from "./case-runner";
import type { Rule } from "./rules";

/** The least number of cases that each label needs. */
export type Cover = ReadonlyMap<string, number>;

export const MOST_LABELS = 1000;
const MOST_ROWS = 30;
const WIDEST_LABEL = 60;
const WIDEST_BAR = 30;

/** Counts what the cases of one theory or property have tested. */
export class LabelCounts {
  checked = 0;
  dropped = 0;
  /** Why the last case was dropped. One `t.skip()` counts for more than any false assumption. */
  #drop: Skip | undefined;
  readonly #counts: Map<string, number> = new Map();
  readonly #neverRan: Set<unknown>;

  constructor(
    private readonly runner: CaseRunner,
    private readonly cover: Cover,
    private readonly rules: readonly Rule[] = [],
  ) {
    for (const label of cover.keys()) this.#counts.set(label, 0);
    this.#neverRan = new Set(rules);
  }

  get isMet(): boolean {
    return this.#neverRan.size === 0 && this.#missing().length === 0;
  }

  get isOverLimit(): boolean {
    return this.#counts.size > MOST_LABELS;
  }

  /** For a case that did not fail. */
  count({ skip, labels }: Attempt): void {
    if (skip) this.dropped++;
    else this.checked++;
    if (skip && (this.#drop?.assumption ?? true)) this.#drop = skip;
    if (skip || !labels) return;
    for (const label of labels) {
      if (typeof label === "string") this.#counts.set(label, (this.#counts.get(label) ?? 0) + 1);
      else this.#neverRan.delete(label);
    }
  }

  /** The test's verdict, once no case has failed. */
  conclude(): Ending {
    if (this.checked > 0) return { failures: this.#untested(), skip: undefined };
    if (this.#drop?.assumption === false) return { failures: [], skip: this.#drop };
    const reason = this.#drop?.reason === undefined ? "" : ` (the last: ${this.#drop.reason})`;
    const message =
      `No case satisfied the assumptions, so nothing was checked: all ${this.dropped} were dropped${reason}. ` +
      "Loosen assume(), or supply values that satisfy it.";
    return { failures: [overallFailure(this.runner, message)], skip: undefined };
  }

  /** What the cases have left untested. If that is nothing, a verbose run gets the table. */
  #untested(): Failure[] {
    const { runner } = this;
    if (this.isOverLimit) {
      const message = `t.label() was given more than ${MOST_LABELS} different names. Name a kind of case, such as "empty", and not its values.`;
      return [overallFailure(runner, message)];
    }
    const failures = this.rules
      .filter((rule) => this.#neverRan.has(rule))
      .map((rule) => this.#neverRanFailure(rule));
    const missing = this.#missing().map((label) => JSON.stringify(label));
    if (missing.length > 0) {
      const message =
        `Too few cases had the ${missing.length === 1 ? "label" : "labels"} ${missing.slice(0, MOST_ROWS).join(", ")}.\n\n${this.#table()}\n\n` +
        "Supply values that meet the condition more often, such as from a smaller range, and check that t.label() spells it alike.";
      failures.push(overallFailure(runner, message));
    }
    if (failures.length === 0 && this.#counts.size > 0) runner.tell(() => this.#table());
    return failures;
  }

  #missing(): string[] {
    return [...this.cover].flatMap(([label, least]) => ((this.#counts.get(label) ?? 0) < least ? label : []));
  }

  #neverRanFailure({ kind, name, site }: Rule): Failure {
    const message =
      `The ${kind} "${name}" never ran to its end in ${this.checked} cases, so it checked nothing. ` +
      "Loosen its assume(), or add a rule that leads to the state that it needs.";
    return { error: errorAt(site, message), step: this.runner.plan.body, inBody: true };
  }

  #table(): string {
    const rank = (label: string): number => Number(this.cover.has(label));
    const rows = [...this.#counts]
      .sort(([a, ofA], [b, ofB]) => rank(b) - rank(a) || ofB - ofA)
      .slice(0, MOST_ROWS)
      .map(([label, count]) => ({
        text: shorten(JSON.stringify(label)),
        count,
        least: this.cover.get(label) ?? 0,
      }));
    const width = Math.max(...rows.map(({ text }) => text.length));
    const lines = rows.map(({ text, count, least }) => {
      const bar = "█".repeat(Math.ceil((WIDEST_BAR * count) / this.checked));
      const figure = String(count).padStart(String(this.checked).length);
      return `  ${[text.padEnd(width), figure, bar, count < least && `(needs ${least})`].filter(Boolean).join("  ")}`;
    });
    if (this.#counts.size > rows.length) lines.push(`  …and ${this.#counts.size - rows.length} more`);
    return [`Labels in ${this.checked} checked cases, with ${this.dropped} more dropped:`, ...lines].join(
      "\n",
    );
  }
}

function shorten(text: string): string {
  return text.length > WIDEST_LABEL ? `${text.slice(0, WIDEST_LABEL - 1)}…` : text;
}
