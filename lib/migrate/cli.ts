#!/usr/bin/env node
import { parseArgs } from "node:util";
import type { Request } from "./command/migrate";

const HELP: string = `Usage: minutest-jest migrate [options] [paths…]

Turns let and beforeEach into fixtures, wherever that cannot change what the tests do.
With no path, it takes the project's test files as Jest lists them.
Without --write, it prints a unified diff and writes nothing.

Options:
  --write          Apply the changes
  --verify         With --write: run and compile each file before and after,
                   and restore any describe whose results differ
  --config <file>  The Jest configuration to use
  -h, --help       Show this help

The exit code is 1 if a file failed, and 2 if the command line is wrong.
`;

/** Undefined asks for help. */
function readRequest(args: string[]): Request | undefined {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      write: { type: "boolean", default: false },
      verify: { type: "boolean", default: false },
      config: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  const [command, ...paths] = positionals;
  if (values.help) return undefined;
  if (command !== "migrate") {
    throw new Error(
      `${command === undefined ? "No command was given" : `Unknown command "${command}"`}. The only one is migrate.`,
    );
  }
  if (values.verify && !values.write)
    throw new Error("--verify runs the converted files, so it needs --write.");
  return { paths, write: values.write, verify: values.verify, config: values.config };
}

function fail(error: unknown, exitCode: number, advice: string = ""): number {
  process.stderr.write(`minutest-jest: ${(error as Error).message}\n${advice}`);
  return exitCode;
}

async function main(args: string[]): Promise<number> {
  let request: Request | undefined;
  try {
    request = readRequest(args);
  } catch (error) {
    return fail(error, 2, "See minutest-jest migrate --help.\n");
  }
  if (!request) {
    process.stdout.write(HELP);
    return 0;
  }
  const { migrate } = await import("./command/migrate.js");
  return migrate(request).catch((error: unknown) => fail(error, 1));
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});
void main(process.argv.slice(2)).then((exitCode) => (process.exitCode = exitCode));
