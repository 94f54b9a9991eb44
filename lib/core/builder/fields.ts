import { isObject, isPlainData } from "../../util/reflection";
import { extend } from "../lifecycle/extended-fixture";
import { AttemptInfo } from "../lifecycle/info";
import { drive, isThenable, waitFor, type Coroutine } from "../lifecycle/steps/coroutine";
import type { Callback } from "../model/context";
import { errorAt } from "../model/site";
import type { Call } from "./call";
import { declarationOf } from "./named-fixtures";

/** What makes a value from the parent's fixture and `t`. A named fixture takes only the second. */
export function toDerivingFactory(factory: Callback): Callback {
  return declarationOf(factory) ? (_, t): unknown => factory(t) : factory;
}

/** A factory that extends the parent's fixture with a field for each of `given`. */
export function createFieldsFactory(call: Call, given: Readonly<Record<string, unknown>>): Callback {
  if (!isPlainData(given) || Object.keys(given).length === 0)
    call.refuseValue(
      "its fields",
      given,
      "Name at least one, as in { booking: ({ diary }) => diary.book(noon) }.",
    );
  const fields = Object.entries(given).map(([key, factory]) => {
    if (typeof factory !== "function")
      call.refuseValue(
        `the field "${key}"`,
        factory,
        "Pass a function that makes it, or a named fixture without calling it, so that each test gets its own.",
      );
    return { key, make: toDerivingFactory(call.callback(factory, `the field "${key}"`)) };
  });

  function* build(parent: unknown, t: unknown): Coroutine<object> {
    const attempt = AttemptInfo.attemptOf(t);
    const { realm, enter } = attempt.dependencies;
    const hasParent = attempt.slot.made && parent !== undefined;
    if (hasParent && !isObject(parent)) refuseParent(parent);
    const values = new realm.Object() as Record<string, unknown>;
    for (const { key, make } of fields) {
      const value = enter ? enter(() => make.call(parent, parent, t)) : make.call(parent, parent, t);
      if (isThenable(value)) attempt.noteAwaited(attempt.step, value);
      values[key] = isThenable(value) ? yield* waitFor(Promise.resolve(value)) : value;
      // What the next field opened would never be closed.
      if (attempt.timedOut) break;
    }
    return hasParent ? extend(parent as object, values) : values;
  }

  function refuseParent(parent: unknown): never {
    throw errorAt(
      call.site,
      `Fields can be added only to an object, and the parent's fixture is ${parent === null ? "null" : `a ${typeof parent}`}. ` +
        "Make it a field of one, as in () => ({ count: 0 }), or pass a function that returns the whole new fixture.",
    );
  }

  return (parent, t) => drive(build(parent, t));
}
