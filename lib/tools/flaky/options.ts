import { parseArgs } from "node:util";
import type { Order, SearchOptions } from "./search/trials";

export interface FlakyOptions extends Pick<SearchOptions, "runs" | "alone" | "repeat" | "slowdown"> {
  readonly patterns: readonly string[];
  readonly order: Order | undefined;
  readonly json: boolean;
  readonly config: string | undefined;
  readonly testNamePattern: string | undefined;
  readonly seed: number;
  readonly maxWorkers: string | undefined;
}

const TEXT = { type: "string" } as const;
const FLAGS = {
  runs: TEXT,
  alone: { type: "boolean" },
  repeat: TEXT,
  slow: TEXT,
  order: TEXT,
  json: { type: "boolean" },
  config: TEXT,
  testNamePattern: { type: "string", short: "t" },
  seed: TEXT,
  maxWorkers: { type: "string", short: "w" },
} as const;

const MOST_RUNS = 10_000;
const DEFAULT_SLOWDOWN = 4;
/** With a fixed seed, the same suite gets the same verdicts. */
export const DEFAULT_SEED = 1;

/** Throws for a mistake on the command line. */
export function readFlakyOptions(words: readonly string[]): FlakyOptions {
  // The number after --slow may be left out, which parseArgs does not allow for.
  const args = words.map((word, at) =>
    word === "--slow" && !/^[\d.]+$/.test(words[at + 1] ?? "") ? `--slow=${DEFAULT_SLOWDOWN}` : word,
  );
  const { values: flags, positionals: patterns } = parseArgs({
    args,
    options: FLAGS,
    allowPositionals: true,
  });
  const wholeNumber = (
    name: "runs" | "repeat" | "seed" | "slow",
    least: number,
    most: number,
  ): number | undefined => {
    const text = flags[name];
    if (text === undefined) return undefined;
    if (/^-?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new Error(`--${name} is "${text}". Make it a whole number from ${least} to ${most}.`);
  };
  for (const [name, ...others] of [
    ["order", "runs", "alone", "json"],
    ["slow", "runs", "alone"],
    ["repeat", "runs", "alone"],
  ] as const) {
    const clash = flags[name] !== undefined && others.find((other) => flags[other] !== undefined);
    if (clash)
      throw new Error(
        `--${name} says all that is to run, so it does not go with --${clash}. Leave one of them out.`,
      );
  }
  const { maxWorkers, testNamePattern, config, alone = false, json = false } = flags;
  if (maxWorkers !== undefined && !/^[1-9]\d*%?$/.test(maxWorkers))
    throw new Error(`--maxWorkers is "${maxWorkers}". Make it a number such as 2, or a share such as 50%.`);
  try {
    new RegExp(testNamePattern ?? "");
  } catch (error) {
    throw new Error(`-t takes a regular expression. ${(error as Error).message}`, { cause: error });
  }
  const order = flags.order?.split(",").map(Number);
  if (order && (!/^[1-9]\d*(,[1-9]\d*)*$/.test(flags.order ?? "") || new Set(order).size < order.length))
    throw new Error(
      `--order is "${flags.order}". Give each test's position once, from 1, as in --order 2,1.`,
    );
  return {
    patterns,
    json,
    config,
    testNamePattern,
    maxWorkers,
    alone,
    order,
    slowdown: wholeNumber("slow", 2, 100),
    runs: wholeNumber("runs", 1, MOST_RUNS) ?? 6,
    repeat: wholeNumber("repeat", 1, MOST_RUNS),
    seed: wholeNumber("seed", -(2 ** 31), 2 ** 31 - 1) ?? DEFAULT_SEED,
  };
}
