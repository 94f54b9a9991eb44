// Loaded ahead of Jest, this has it read other texts in place of some files. The files themselves stay as they are.
import fs from "node:fs";

const texts: Map<unknown, string> = new Map(
  JSON.parse(fs.readFileSync(process.env.MINUTEST_OVERLAY ?? "", "utf8")) as [string, string][],
);

function overlaid(file: unknown, options: unknown): string | Buffer | undefined {
  const text = texts.get(file);
  const encoding =
    typeof options === "string" ? options : (options as { encoding?: string } | undefined)?.encoding;
  return text === undefined || encoding ? text : Buffer.from(text);
}

fs.readFileSync = new Proxy(fs.readFileSync, {
  apply: (read, self, args: unknown[]): unknown =>
    overlaid(args[0], args[1]) ?? Reflect.apply(read, self, args),
});
