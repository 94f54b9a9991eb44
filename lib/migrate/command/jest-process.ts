import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { requireIn, tryResolve } from "../../jest/project-jest";

/** Runs the project's own Jest. */
export class JestProcess {
  #child: ChildProcess | undefined;

  constructor(private readonly config: string | undefined) {}

  async run(args: readonly string[]): Promise<{ succeeded: boolean; stdout: string; stderr: string }> {
    const bin = tryResolve(requireIn(process.cwd()), "jest/bin/jest");
    if (!bin) throw new Error("Jest is not installed here. Run this command in your project's folder.");
    const config = this.config === undefined ? [] : ["--config", this.config];
    const child = (this.#child = spawn(process.execPath, [bin, ...config, ...args], {
      stdio: ["ignore", "pipe", "pipe"],
    }));
    let stdout = "";
    let stderr = "";
    child.stdout.setEncoding("utf8").on("data", (text: string) => (stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text: string) => (stderr = (stderr + text).slice(-4000)));
    const [status] = (await once(child, "close")) as [number | null];
    return { succeeded: status === 0, stdout, stderr };
  }

  stop(): void {
    this.#child?.kill();
  }
}
