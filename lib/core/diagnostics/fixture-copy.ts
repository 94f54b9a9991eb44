import { types } from "node:util";
import { className, functionName, ownValue, prototypeChain } from "../../util/reflection";
import { isSecretName, MASKED, type Mask } from "../../util/secrets";
import { Copier, Outline, Verbatim, type Limits } from "./inert-copy";
import {
  EMITTER_FIELDS,
  isDatabaseClient,
  isLibraryObject,
  isMinified,
  labelsOf,
  wrappedDataOf,
} from "./object-graph";

/** One field of an object, before it is copied. */
export type Field = readonly [key: string, value: unknown];

/** A mock function's name and calls. Any other function has none. */
export type ReadMock = (
  fn: object,
) => { readonly name: string; readonly calls: readonly unknown[][] } | undefined;

const MASK = new Verbatim(MASKED);
const MOST_CALLS = 3;
const MOST_FUNCTIONS_LISTED_APART = 8;
const QUERY = /^(get|query|find)(All)?By[A-Z]/;

/** Copies a fixture for the reader of a failure: secrets are masked, and libraries' machinery is left out. */
export class FixtureCopier extends Copier {
  constructor(
    limits: Limits,
    mask: Mask,
    private readonly readMock: ReadMock,
  ) {
    super(limits, mask);
  }

  override copy(value: unknown, depth: number): unknown {
    const mock = typeof value === "function" && !types.isProxy(value) ? this.readMock(value) : undefined;
    if (!mock) return super.copy(value, depth);
    const { name, calls } = mock;
    if (calls.length === 0) return new Verbatim(`${name}, not called`);
    const shown = depth > 0 ? calls.slice(-Math.min(MOST_CALLS, this.limits.width)) : [];
    const head = `${name}, called ${calls.length === 1 ? "once" : `${calls.length} times`}`;
    if (shown.length === 0) return new Verbatim(head);
    const outline = new Outline(
      `${head}${shown.length < calls.length ? ", lately" : ""} with`,
      "list",
      shown.length,
    );
    for (const args of shown) {
      // As in setHeader("Authorization", …).
      const follows = (index: number): boolean =>
        typeof args[index - 1] === "string" &&
        /^[\w-]+$/.test(args[index - 1] as string) &&
        isSecretName(args[index - 1] as string);
      outline.entries.push({
        value: this.copy(
          args.map((arg, index) =>
            typeof arg === "string" && (isSecretName(name) || follows(index)) ? MASK : arg,
          ),
          depth,
        ),
      });
    }
    return outline;
  }

  protected override summary(value: object): unknown {
    const html = htmlOf(value);
    if (html !== undefined)
      return new Verbatim(
        this.shorten(maskHtml(html.slice(0, 20_000)), 3 * this.limits.longestString, html.length),
      );
    if (wrappedDataOf(value) || !isLibraryObject(value)) return undefined;
    const labels = labelsOf(value).map(([key, label]) => ` ${key}=${this.shorten(String(label), 40)}`);
    const name =
      isDatabaseClient(value) && isMinified(className(value)) ? "Database client" : className(value);
    return new Verbatim(`[${name}${labels.join("")}]`);
  }

  /** The fields worth showing, if `value` is to be shown as a record. */
  override fieldsOf(value: object): Field[] {
    const fields =
      wrappedDataOf(value) ?? super.fieldsOf(value).filter(([key]) => !EMITTER_FIELDS.includes(key));
    const isPlainFunction = ([, item]: Field): boolean =>
      typeof item === "function" && (types.isProxy(item) || !this.readMock(item));
    const functions = fields.filter(isPlainFunction).map(([key]) => key);
    const areMany = functions.length > MOST_FUNCTIONS_LISTED_APART;
    const kept = fields
      .filter((field) => !areMany || !isPlainFunction(field))
      .map(([key, item]): Field => [key, this.hides(key, item) ? MASK : withoutRepeat(value, key, item)]);
    return areMany ? [...kept, ["…", listOf(functions)]] : kept;
  }

  protected override hides(key: unknown, value: unknown): boolean {
    return typeof key === "string" && typeof value === "string" && isSecretName(key);
  }
}

/** Testing Library's `baseElement` is most often just a `<body>` round its `container`. */
function withoutRepeat(owner: object, key: string, item: unknown): unknown {
  const container = key === "baseElement" ? ownValue(owner, "container") : undefined;
  if (!container || !item || types.isProxy(container) || types.isProxy(item)) return item;
  return htmlOf(item) === `<body>${htmlOf(container)}</body>`
    ? new Verbatim("<body>, with only the container")
    : item;
}

function listOf(functions: readonly string[]): Verbatim {
  const names = functions.filter((name) => !QUERY.test(name));
  const queries = functions.length - names.length;
  return new Verbatim(
    `functions ${[...names.slice(0, 30), ...(names.length > 30 ? ["…"] : []), ...(queries ? [`${queries} queries`] : [])].join(", ")}`,
  );
}

const TAG = /<([a-z][\w-]*)((?:\s[^\s=>]+="[^"]*")*)>([^<]*)/gi;
const ATTRIBUTE = /(\s([^\s=>]+)=")([^"]*)"/g;

/** A jsdom element's HTML. It is read with jsdom's own getter, past any that a custom element defines. */
export function htmlOf(value: object): string | undefined {
  if (!Object.getOwnPropertySymbols(value).some(({ description }) => description === "impl"))
    return undefined;
  const element = [...prototypeChain(value)].findLast(
    (link) => functionName(ownValue(link, "constructor")) === "Element",
  );
  const html: unknown = element && Object.getOwnPropertyDescriptor(element, "outerHTML")?.get?.call(value);
  return typeof html === "string" ? html : undefined;
}

/** Hides secret attributes, and the value of a field that is a password or has a secret's name. */
export function maskHtml(html: string): string {
  return html.replace(TAG, (_, name: string, attributes: string, text: string) => {
    const holdsSecret = [...attributes.matchAll(ATTRIBUTE)].some(
      ([, , key = "", value = ""]) =>
        /^(type|name|id|autocomplete|aria-label|data-testid)$/.test(key) && isSecretName(value),
    );
    const masked = attributes.replace(ATTRIBUTE, (whole, head: string, key: string) =>
      isSecretName(key) || (holdsSecret && /^(value|content)$/.test(key)) ? `${head}${MASKED}"` : whole,
    );
    const hidesText = holdsSecret && text !== "" && !/^(input|meta|label|button|form|a)$/.test(name);
    return `<${name}${masked}>${hidesText ? MASKED : text}`;
  });
}
