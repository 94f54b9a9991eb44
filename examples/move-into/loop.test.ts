import { describe } from "minutest-jest";
import { moveInto } from "./move-into";

const scenarios = [
  { name: "both empty", from: [], to: [], expected: [] },
  { name: "empty source", from: [], to: ["banana"], expected: ["banana"] },
  { name: "empty destination", from: ["apple"], to: [], expected: ["apple"] },
  { name: "neither empty", from: ["apple"], to: ["banana"], expected: ["banana", "apple"] },
];

describe<{ source: string[]; destination: string[] }>("moveInto", ({ describe, fixture, it, willRun }) => {
  for (const { name, from, to, expected } of scenarios) {
    describe(name, () => {
      fixture(() => ({ source: [...from], destination: [...to] }));

      it("moves everything", ({ source, destination }) => {
        moveInto(source, destination);
        expect({ source, destination }).toEqual({ source: [], destination: expected });
      });
    });
  }

  willRun(
    "moveInto",
    "  both empty",
    "    moves everything",
    "  empty source",
    "    moves everything",
    "  empty destination",
    "    moves everything",
    "  neither empty",
    "    moves everything",
  );
});
