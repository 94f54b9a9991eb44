import { types } from "node:util";
import { mockStateOf } from "../host/internals/mocks";
import { htmlOf, maskHtml } from "./html";
import { Copier, Outline, Verbatim } from "./inert-copy";
import { EMITTER_FIELDS, isMachinery, labelsOf, wrappedDataOf } from "./machinery";
import { className, ownValue } from "../util/reflection";
import { isSecretName, MASKED } from "../util/secret-names";

/** One field of an object, before it is copied. */
export type Field = readonly [key: string, value: unknown];

const MASK: Verbatim = new Verbatim(MASKED);
const MOST_CALLS: number = 3;
const MOST_FUNCTIONS_LISTED_APART: number = 8;
const QUERY: RegExp = /^(get|query|find)(All)?By[A-Z]/;

/** Copies a fixture for the reader of a failure: secrets are masked, and libraries' machinery is left out. */
export class FixtureCopier extends Copier {
  override copy(value: unknown, depth: number): unknown {
    const mock = typeof value === "function" && !types.isProxy(value) ? mockStateOf(value) : undefined;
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
        this.shortened(maskHtml(html.slice(0, 20_000)), 3 * this.limits.longestString, html.length),
      );
    if (wrappedDataOf(value) || !isMachinery(value)) return undefined;
    const labels = labelsOf(value).map(([key, label]) => ` ${key}=${this.shortened(String(label), 40)}`);
    return new Verbatim(`[${className(value)}${labels.join("")}]`);
  }

  /** The fields worth showing, if `value` is to be shown as a record. */
  override fieldsOf(value: object): Field[] {
    const fields =
      wrappedDataOf(value) ?? super.fieldsOf(value).filter(([key]) => !EMITTER_FIELDS.includes(key));
    const isPlainFunction = ([, item]: Field): boolean =>
      typeof item === "function" && (types.isProxy(item) || !mockStateOf(item));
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
