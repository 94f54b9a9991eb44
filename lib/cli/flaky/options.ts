import type { Request } from "../../flaky/protocol";

export interface FlakyOptions extends Request {
  readonly patterns: readonly string[];
  readonly json: boolean;
  readonly config: string | undefined;
  readonly testNamePattern: string | undefined;
  readonly seed: number | undefined;
  readonly maxWorkers: string | undefined;
}

type Flags = Partial<
  Record<"runs" | "repeat" | "order" | "seed" | "maxWorkers" | "testNamePattern" | "config", string> &
    Record<"alone" | "json", boolean>
>;

const MOST_RUNS: number = 10_000;

/** Throws for a mistake on the command line. */
export function readFlakyOptions(flags: Flags, patterns: readonly string[]): FlakyOptions {
  const wholeNumber = (name: "runs" | "repeat" | "seed", least: number, most: number): number | undefined => {
    const text = flags[name];
    if (text === undefined) return undefined;
    if (/^-?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new Error(`--${name} is "${text}". Make it a whole number from ${least} to ${most}.`);
  };
  for (const [name, ...others] of [
    ["order", "runs", "alone", "repeat", "json"],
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
    ...{ patterns, json, config, testNamePattern, maxWorkers, alone, order },
    runs: wholeNumber("runs", 1, MOST_RUNS) ?? 6,
    repeat: wholeNumber("repeat", 1, MOST_RUNS),
    seed: wholeNumber("seed", -(2 ** 31), 2 ** 31 - 1),
  };
}
