import { realpathSync } from "node:fs";
import { parseArgs } from "node:util";
import { variableMask } from "../util/variable-mask";
import { readFlakyOptions } from "./flaky/options";

const HELP: string = `Usage: minutest-jest init [--typescript] [--dry-run] [--config <file>]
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

flaky finds the tests that depend on their order or on chance, and says why.
It takes Jest's path patterns, -t, --seed and --maxWorkers.

  --runs <n>       How many orders to try for each file: declared, reversed, then shuffled (6)
  --alone          Also run each test by itself
  --repeat <n>     Only run the declared order n times, and report each failure rate
  --order <2,1>    Only run these tests of one file, numbered from 1 as declared
  --json           Print the findings as JSON

All take:

  --config <file>  The Jest configuration to use
  -h, --help       Show this help
  -v, --version    Show the version of minutest-jest

The exit code is 1 if something failed or was found, and 2 if the command line is wrong or flaky could not run.
`;

const FLAKY_FLAGS = {
  runs: { type: "string" },
  alone: { type: "boolean" },
  repeat: { type: "string" },
  order: { type: "string" },
  json: { type: "boolean" },
  testNamePattern: { type: "string", short: "t" },
  seed: { type: "string" },
  maxWorkers: { type: "string", short: "w" },
} as const;

type Command = () => Promise<number>;

function commandFor(args: string[]): Command {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      write: { type: "boolean" },
      verify: { type: "boolean" },
      "no-verify": { type: "boolean" },
      "dry-run": { type: "boolean" },
      typescript: { type: "boolean" },
      config: { type: "string" },
      help: { type: "boolean", short: "h" },
      version: { type: "boolean", short: "v" },
      ...FLAKY_FLAGS,
    },
  });
  const [name, ...paths] = positionals;
  const { write = false, verify = false, "dry-run": dryRun = false, typescript = false, config } = values;
  if (values.help || values.version) {
    const { version } = require("../../package.json") as { version: string };
    return () => {
      process.stdout.write(values.help ? HELP : `${version}\n`);
      return Promise.resolve(0);
    };
  }
  const misplaced = Object.keys(values).find(
    (flag) => flag !== "config" && flag in FLAKY_FLAGS !== (name === "flaky"),
  );
  if (misplaced && ["init", "migrate", "flaky"].includes(name ?? ""))
    throw new Error(`${name} has no option --${misplaced}.`);
  if (name === "flaky") {
    const options = readFlakyOptions(values, paths);
    return async () =>
      (await import("./flaky/flaky.js")).flaky(options).catch((error: unknown) => fail(error, 2));
  }
  if (name === "init") {
    if (write || verify || values["no-verify"])
      throw new Error("--write and --verify belong to migrate. init writes unless it gets --dry-run.");
    if (paths.length > 0)
      throw new Error("init takes no path. Run it in the project's folder, or use --config.");
    return async () => (await import("./init/init.js")).init({ dryRun, typescript, config });
  }
  if (name !== "migrate")
    throw new Error(
      `${name === undefined ? "No command was given" : `Unknown command "${name}"`}. Use init, migrate or flaky.`,
    );
  if (dryRun) throw new Error("--dry-run belongs to init. migrate writes nothing unless it gets --write.");
  if (typescript) throw new Error("--typescript belongs to init.");
  const skipsCheck = values["no-verify"] ?? false;
  if (verify && skipsCheck)
    throw new Error("--verify and --no-verify say the opposite. Leave one of them out.");
  if ((verify || skipsCheck) && !write)
    throw new Error(`--${verify ? "" : "no-"}verify needs --write, without which nothing is run or written.`);
  return async () =>
    (await import("../migrate/command/migrate.js")).migrate({
      paths,
      write,
      verify: write && !skipsCheck,
      config,
    });
}

function fail(error: unknown, exitCode: number, advice: string = ""): number {
  process.stderr.write(`minutest-jest: ${variableMask()((error as Error).message)}\n${advice}`);
  return exitCode;
}

async function main(args: string[]): Promise<number> {
  let command: Command;
  try {
    command = commandFor(args);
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
