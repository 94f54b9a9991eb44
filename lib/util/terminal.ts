import path from "node:path";

export function displayName(file: string): string {
  return path.relative(process.cwd(), file).replaceAll(path.sep, "/");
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
