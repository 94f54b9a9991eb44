import { isCopyOf } from "../../util/own-files";

export type JestConfig = Readonly<Record<string, unknown>>;

export interface Setting {
  readonly name: "testRunner" | "runner" | "runtime";
  /** What a config calls it, and the file that this is. */
  readonly entry: string;
  readonly file: string;
  /** Jest's default, which a config may spell out and still not have a value of its own. */
  readonly standard?: RegExp;
  /** What a team goes without if it keeps its own. */
  readonly cost: string;
}

export const SETTINGS: readonly Setting[] = [
  {
    name: "testRunner",
    entry: "minutest-jest/runner",
    file: require.resolve("../../runner"),
    standard: /(^|[/\\])jest-circus[/\\](build[/\\])?runner(\.js)?$/,
    cost: 'fixture tests run only with testEnvironment: "minutest-jest/environment", and only on jest-circus',
  },
  {
    name: "runner",
    entry: "minutest-jest/scopes",
    file: require.resolve("../../scopes"),
    standard: /(^|[/\\])jest-runner([/\\]build[/\\]index\.js)?$/,
    cost: "there are no worker or run fixtures",
  },
  {
    name: "runtime",
    entry: "minutest-jest/runtime",
    file: require.resolve("../../runtime"),
    cost: "tests load no faster, and ES-module packages and tsconfig paths work only as in plain Jest",
  },
];

export function isOurs({ entry, file }: Setting, value: unknown): boolean {
  return value === entry || isCopyOf(file, value);
}

export function isTeamsOwn(setting: Setting, value: unknown): boolean {
  return typeof value === "string" && !isOurs(setting, value) && !setting.standard?.test(value);
}

export function costOf({ name, cost }: Setting, value: unknown): string {
  return `${name} stays ${JSON.stringify(value)}, so ${cost}.`;
}
