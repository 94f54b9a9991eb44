import { siteOfEntry } from "../../host/internals/entries";
import { addErrors, type TestEntry } from "../../host/internals/test-entry";
import { hasFixture, levelsOf, type Context } from "../../model/context";
import { errorAt } from "../../model/site";
import { subjectOf } from "../../model/step";

/** Jest's own test gets none of the builder's hooks, so it would pass without the set-up and the checks in them. */
export function refuseBelowHook(entry: TestEntry, context: Context | undefined): void {
  const hook = (context ? levelsOf(context) : [])
    .flatMap(({ befores, afters, arounds }) => [...befores, ...afters, ...arounds])
    .find(({ kind }) => kind !== "updateFixture");
  if (hook) refuse(entry, `${subjectOf(hook)} would not run for it`);
}

/** Jest hands its own tests `done`, which a test below a fixture may have taken for that fixture. */
export function explainMistakenTest(entry: TestEntry, context: Context | undefined): void {
  if (entry.errors.length === 0 || entry.fn.length === 0 || entry.seenDone || !hasFixture(context)) return;
  refuse(entry, "its parameter is Jest's done, not the fixture");
}

function refuse(entry: TestEntry, consequence: string): void {
  const message = `The test "${entry.name}" was declared by Jest's own function, so ${consequence}. Take it or test from the builder, as in ({ it }) => ….`;
  addErrors(entry, [errorAt(siteOfEntry(entry), message)]);
}
