type AnyFunction = (...args: never[]) => unknown;

const COMMENTS_AND_STRINGS: RegExp = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const BARE_ARROW: RegExp = /^(?:async\s+)?([\w$]+)\s*=>/;

/** A function's parameters and body as text. A bound, mocked or native function has none that can be read. */
function partsOf(fn: AnyFunction): { parameters: string[]; body: string } {
  const source = Function.prototype.toString.call(fn).replace(COMMENTS_AND_STRINGS, " ");
  const bare = BARE_ARROW.exec(source);
  if (bare) return { parameters: [bare[1] as string], body: source.slice(bare[0].length) };
  const parameters = [""];
  let depth = 0;
  for (let at = source.indexOf("(") + 1; at > 0 && at < source.length; at++) {
    const character = source[at] as string;
    if ("([{".includes(character)) depth++;
    if (")]}".includes(character) && depth-- === 0) return { parameters, body: source.slice(at + 1) };
    if (character === "," && depth === 0) parameters.push("");
    else parameters[parameters.length - 1] += character;
  }
  return { parameters: [], body: "" };
}

/** Each parameter's name, or "" for a pattern or a rest parameter. */
export function parameterNames(fn: AnyFunction): string[] {
  return partsOf(fn).parameters.map((text) => /^\s*([\w$]+)/.exec(text)?.[1] ?? "");
}

/** Each mention of `name` in the body, with the text just before and after it. */
export function usesOf(fn: AnyFunction, name: string): { before: string; after: string }[] {
  const { body } = partsOf(fn);
  return [...body.matchAll(new RegExp(`(?<![\\w$.])${name}(?![\\w$])`, "g"))].map(({ index }) => ({
    before: body.slice(Math.max(0, index - 80), index).trimEnd(),
    after: body.slice(index + name.length, index + name.length + 40).trimStart(),
  }));
}
