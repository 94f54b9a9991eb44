import path from "node:path";
import { slashed } from "./paths";

export function displayName(file: string): string {
  return slashed(path.relative(process.cwd(), file));
}

/** File names and titles are the user's text. They must not move the cursor, or pass for a line of a report. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) =>
    JSON.stringify(control)
      .slice(1, -1)
      .replace(/\p{Cc}/u, "\uFFFD"),
  );
}

/** Replaces the last progress line, on a terminal only. */
export function showProgress(text: string): void {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(`\r\x1b[K${printable(text).slice(0, (stderr.columns || 80) - 1)}`);
}

/** `text` as one argument of a command that is printed for the user to run. */
export function shellWord(text: string): string {
  if (process.platform === "win32") return /^[\w./\\:@-]+$/.test(text) ? text : `"${text}"`;
  return /^[\w./@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** The commands to advise. Another manager's may fail, as `npx` does under Yarn's Plug'n'Play. */
const MANAGERS = {
  npm: { name: "npm", exec: "npx", add: "npm install --save-dev" },
  pnpm: { name: "pnpm", exec: "pnpm exec", add: "pnpm add --save-dev" },
  yarn: { name: "yarn", exec: "yarn", add: "yarn add --dev" },
  bun: { name: "bun run", exec: "bunx", add: "bun add --dev" },
};

export function packageManager(): (typeof MANAGERS)["npm"] {
  const { detectSync } = require("package-manager-detector") as typeof import("package-manager-detector");
  const name = detectSync()?.name ?? "npm";
  return MANAGERS[name === "deno" ? "npm" : name];
}

/** How to run one of this package's commands in the project. */
export function commandLine(command: "init" | "migrate" | "flaky"): string {
  return `${packageManager().exec} minutest-jest ${command}`;
}
