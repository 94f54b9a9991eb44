import { functionName, ownValue, prototypeChain } from "../util/reflection";
import { isSecretName, MASKED } from "../util/secret-names";

const TAG: RegExp = /<([a-z][\w-]*)((?:\s[^\s=>]+="[^"]*")*)>([^<]*)/gi;
const ATTRIBUTE: RegExp = /(\s([^\s=>]+)=")([^"]*)"/g;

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
