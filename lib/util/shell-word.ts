/** `text` as one argument of a command that is printed for the user to run. */
export function shellWord(text: string): string {
  if (process.platform === "win32") return /^[\w./\\:@-]+$/.test(text) ? text : `"${text}"`;
  return /^[\w./@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
