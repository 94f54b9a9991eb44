import type { Plugin } from "fast-check";

export interface InstalledPlugins {
  readonly pre: readonly Plugin<unknown[]>[];
  readonly post: readonly Plugin<unknown[]>[];
}

interface Installer {
  installGlobalPlugin?(plugin: never, position: never): void;
}

const MAIN_FILE = /[/\\]fast-check[/\\]lib[/\\](.*[/\\])?fast-check\.js$/;

/** The exports of each copy of fast-check that a sandbox has loaded. */
export function fastCheckCopiesIn(
  cache: Readonly<Record<string, { exports?: unknown } | undefined>>,
): unknown[] {
  return Object.keys(cache)
    .filter((file) => MAIN_FILE.test(file))
    .map((file) => cache[file]?.exports);
}

/**
 * fast-check has no function that reads its global plugins. It installs one with `lists[position].push(plugin)`, so a
 * position that only `Object.prototype` has shows the lists, and changes nothing.
 */
export function installedPlugins(fastCheck: Installer, objectPrototype: object): InstalledPlugins {
  const position = Symbol("position");
  let lists: Partial<InstalledPlugins> = {};
  Object.defineProperty(objectPrototype, position, {
    configurable: true,
    get(this: Partial<InstalledPlugins>): unknown[] {
      lists = { pre: this.pre, post: this.post };
      return [];
    },
  });
  try {
    fastCheck.installGlobalPlugin?.(undefined as never, position as never);
  } finally {
    Reflect.deleteProperty(objectPrototype, position);
  }
  return { pre: lists.pre ?? [], post: lists.post ?? [] };
}
