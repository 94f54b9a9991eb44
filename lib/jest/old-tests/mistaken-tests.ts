import { siteOfEntry } from "../../host/internals/entries";
import { addErrors, type TestEntry } from "../../host/internals/test-entry";
import { hasFixture, type Context } from "../../model/context";
import type { Warnings } from "../errors/warnings";

/** Jest hands its own tests `done`, which a test below a fixture may have taken for that fixture. */
export function explainMistakenTest(
  entry: TestEntry,
  context: Context | undefined,
  warnings: Warnings,
): void {
  if (entry.errors.length === 0 || entry.fn.length === 0 || entry.seenDone || !hasFixture(context)) return;
  const text =
    `The test "${entry.name}" was declared with Jest's own it() or test(), so its parameter is Jest's done, not the fixture. ` +
    "Take it and test from the builder.";
  const error = warnings.warn({ kind: "no fixture", site: siteOfEntry(entry), text });
  if (error) addErrors(entry, [error]);
}
