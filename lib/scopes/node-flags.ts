// These say what Node is to run, or would have a second process fight for the debugger's port.
const TAKES_A_VALUE: RegExp = /^(-e|-p|-pe|--eval|--print|--input-type|--inspect-port|--watch-path)$/;
const NOT_INHERITED: RegExp = /^(-i$|--(eval|print|input-type|interactive|inspect|debug|watch))/;

/** The flags that a child of ours shares with this process. */
export function inheritedFlags(flags: readonly string[]): string[] {
  const isValue = (index: number): boolean =>
    TAKES_A_VALUE.test(flags[index - 1] ?? "") && !flags[index]?.startsWith("-");
  return flags.filter(
    (flag, index) => !isValue(index) && !TAKES_A_VALUE.test(flag) && !NOT_INHERITED.test(flag),
  );
}
