import fs from "node:fs";

/** Has this process read the `texts` in place of their files. Call it before Jest loads, since Jest copies the function. */
export function overlayFiles(texts: ReadonlyMap<unknown, string>): void {
  fs.readFileSync = new Proxy(fs.readFileSync, {
    apply(read, self, args: [unknown, (string | { encoding?: string })?]): unknown {
      const [file, options] = args;
      const text = texts.get(file);
      if (text === undefined) return Reflect.apply(read, self, args);
      return typeof options === "string" || options?.encoding ? text : Buffer.from(text);
    },
  });
}
