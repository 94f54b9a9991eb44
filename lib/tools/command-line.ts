import { realpathSync } from "node:fs";
import { parseArgs } from "node:util";
import { variableMask } from "../util/secrets";
import { readFlakyOptions } from "./flaky/options";

const HELP = `Usage: minutest-jest init [--typescript] [--dry-run] [--config <file>]
       minutest-jest migrate [options] [paths…]
       minutest-jest flaky [options] [patterns…]

init adds minutest-jest to the project's Jest config, or writes one, and prints the change.

  --typescript     Also have TypeScript 7 check and compile the tests
  --dry-run        Only print it

migrate turns let and beforeEach into fixtures, wherever that cannot change what the tests do.
With no path, it takes the project's test files as Jest lists them.
Without --write, it prints a unified diff and writes nothing.

  --write          Run and compile each file with and without its change,
                   and apply the change to each describe whose results are the same
  --no-verify      With --write: apply the changes without running anything

flaky finds the tests that depend on their order, another file, the seed, speed or chance, and says why.
It takes Jest's path patterns, -t, --seed and --maxWorkers.

  --runs <n>       How many orders to try for each file: declared, reversed, then shuffled (6)
  --alone          Also run each test by itself
  --repeat <n>     Only run the declared order n times, and report each failure rate
  --slow [times]   Only run the declared order, as a machine that many times slower would (4)
  --order <2,1>    Only run these tests of the last file, numbered from 1 as declared
  --json           Print the findings as JSON

All take:

  --config <file>  The Jest configuration to use
  -h, --help       Show this help
  -v, --version    Show the version of minutest-jest

The exit code is 1 if something failed or was found, and 2 if the command line is wrong or flaky could not run.
`;

const TEXT = { type: "string" } as const;
const FLAG = { type: "boolean" } as const;

type Command = () => Promise<number>;

/** Each reads its own arguments, and throws for a mistake in them. */
const COMMANDS: Record<string, (args: string[]) => Command> = {
  init(args) {
    const options = { config: TEXT, typescript: FLAG, "dry-run": FLAG };
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    if (positionals.length > 0)
      throw new Error("init takes no path. Run it in the project's folder, or use --config.");
    const { config, typescript = false, "dry-run": dryRun = false } = values;
    return async () => (await import("./init/init.js")).init({ dryRun, typescript, config });
  },
  migrate(args) {
    const options = { config: TEXT, write: FLAG, verify: FLAG, "no-verify": FLAG };
    const { values, positionals: paths } = parseArgs({ args, options, allowPositionals: true });
    const { config, write = false, verify, "no-verify": skipsCheck } = values;
    if (verify && skipsCheck)
      throw new Error("--verify and --no-verify say the opposite. Leave one of them out.");
    if ((verify || skipsCheck) && !write)
      throw new Error(
        `--${verify ? "" : "no-"}verify needs --write, without which nothing is run or written.`,
      );
    return async () =>
      (await import("./migrate/command/migrate.js")).migrate({
        paths,
        write,
        verify: write && !skipsCheck,
        config,
      });
  },
  flaky(args) {
    const options = readFlakyOptions(args);
    return async () =>
      (await import("./flaky/flaky.js")).flaky(options).catch((error: unknown) => fail(error, 2));
  },
};

function readCommand(args: string[]): Command {
  const print =
    (text: string): Command =>
    () =>
      new Promise((resolve) => process.stdout.write(text, () => resolve(0)));
  if (args.includes("--help") || args.includes("-h")) return print(HELP);
  if (args.includes("--version") || args.includes("-v"))
    return print(`${(require("../../package.json") as { version: string }).version}\n`);
  const at = args.findIndex((word) => Object.hasOwn(COMMANDS, word));
  const read = COMMANDS[args[at] ?? ""];
  if (read) return read(args.toSpliced(at, 1));
  throw new Error(
    `${args[0] === undefined ? "No command was given" : `Unknown command "${args[0]}"`}. Use init, migrate or flaky.`,
  );
}

function fail(error: unknown, exitCode: number, advice = ""): number {
  process.stderr.write(`minutest-jest: ${variableMask()((error as Error).message)}\n${advice}`);
  return exitCode;
}

async function main(args: string[]): Promise<number> {
  let command: Command;
  try {
    command = readCommand(args);
  } catch (error) {
    return fail(error, 2, "See minutest-jest --help.\n");
  }
  // On Windows an editor may spell the drive "c:", where Jest reports "C:".
  process.chdir(realpathSync.native("."));
  return command().catch((error: unknown) => fail(error, 1));
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});
void main(process.argv.slice(2)).then((exitCode) => (process.exitCode = exitCode));
