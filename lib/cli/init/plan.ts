/** A file as it is, if it exists, and as it should be. */
export interface Edit {
  readonly file: string;
  readonly before: string | undefined;
  readonly after: string;
}

export interface InitPlan {
  readonly edits: readonly Edit[];
  /** What the user has yet to do, or should know. */
  readonly notes: readonly string[];
}

export function lineEndOf(text: string): string {
  return text.includes("\r\n") ? "\r\n" : "\n";
}
