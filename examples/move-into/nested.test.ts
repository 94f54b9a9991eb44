import { describe } from "minutest-jest";
import { moveInto } from "./move-into";

interface Lists {
  source: string[];
  destination: string[];
}

describe<Lists>("moveInto", ({ after, deriveFixture, describe, fixture, it }) => {
  describe("empty source", () => {
    fixture(() => ({ source: [], destination: [] }));

    it("leaves an empty destination empty", ({ source, destination }) => {
      moveInto(source, destination);
      expect(destination).toEqual([]);
    });

    describe("non-empty destination", () => {
      deriveFixture((parent) => ({ ...parent, destination: ["banana", "cherry"] }));

      it("leaves it as it was", ({ source, destination }) => {
        moveInto(source, destination);
        expect(destination).toEqual(["banana", "cherry"]);
      });
    });
  });

  describe("non-empty source", () => {
    fixture(() => ({ source: ["apple"], destination: [] }));

    it("fills an empty destination", ({ source, destination }) => {
      moveInto(source, destination);
      expect(destination).toEqual(["apple"]);
    });

    describe("non-empty destination", () => {
      deriveFixture((parent) => ({ ...parent, destination: ["banana", "cherry"] }));

      it("holds both", ({ source, destination }) => {
        moveInto(source, destination);
        expect(destination).toEqual(["banana", "cherry", "apple"]);
      });
    });

    after(({ source }) => expect(source).toEqual([]));
  });
});
