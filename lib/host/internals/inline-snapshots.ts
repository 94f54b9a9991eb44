interface InlineSnapshot {
  readonly snapshot: string;
  readonly frame: { readonly file: string; readonly line: number; readonly column: number };
}

/**
 * A contract or theory reaches one `toMatchInlineSnapshot()` several times, and Jest refuses to write a call twice.
 * Writes that agree become one. Those that differ are left for Jest to refuse.
 */
export function mergeEqualInlineSnapshots(snapshotState: unknown): void {
  const state = snapshotState as { _inlineSnapshots?: InlineSnapshot[] } | undefined;
  if (!Array.isArray(state?._inlineSnapshots)) return;
  const keyOf = ({ frame, snapshot }: InlineSnapshot): string =>
    JSON.stringify([frame.file, frame.line, frame.column, snapshot]);
  state._inlineSnapshots = [
    ...new Map(state._inlineSnapshots.map((write) => [keyOf(write), write])).values(),
  ];
}
