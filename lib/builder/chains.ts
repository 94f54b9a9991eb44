import { isThenable } from "../lifecycle/steps/thenables";
import { siteOf } from "../model/site";
import { Call } from "./call";

type Link = (call: Call, args: readonly unknown[]) => void;

/** Runs a block such as `(s) => s.Given(…).When(…)`. Each method of `s` calls its link, and returns `s`. `owner` names the test. */
export function runChain(
  call: Call,
  owner: string,
  block: unknown,
  links: Readonly<Record<string, Link>>,
): void {
  const chain: Record<string, unknown> = {};
  let isFinished = false;
  for (const [name, link] of Object.entries(links)) {
    chain[name] = function addStep(...args: unknown[]): object {
      const step = new Call(name, siteOf(addStep), call.context);
      if (isFinished) step.refuse(`was called after ${owner} was finished. Add steps in its block.`);
      link(step, args);
      return chain;
    };
  }
  const result = call.callback(block, "its block")(chain);
  isFinished = true;
  if (!isThenable(result)) return;
  result.then(undefined, () => undefined);
  call.refuse("has a block that returned a promise. Remove async from the block: its steps may be async.");
}
