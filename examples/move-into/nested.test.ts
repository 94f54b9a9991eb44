import { rootContext } from "minutest-jest";
import { moveInto } from "./move-into";

interface Lists {
  source: string[];
  destination: string[];
}

rootContext<Lists>("moveInto", ({ context, fixture, deriveFixture, test, after }) => {
  context("empty source", () => {
    fixture(() => ({ source: [], destination: [] }));

    test("leaves an empty destination empty", ({ source, destination }) => {
      moveInto(source, destination);
      expect(destination).toEqual([]);
    });

    context("non-empty destination", () => {
      deriveFixture((parent) => ({ ...parent, destination: ["banana", "cherry"] }));

      test("leaves it as it was", ({ source, destination }) => {
        moveInto(source, destination);
        expect(destination).toEqual(["banana", "cherry"]);
      });
    });
  });

  context("non-empty source", () => {
    fixture(() => ({ source: ["apple"], destination: [] }));

    test("fills an empty destination", ({ source, destination }) => {
      moveInto(source, destination);
      expect(destination).toEqual(["apple"]);
    });

    context("non-empty destination", () => {
      deriveFixture((parent) => ({ ...parent, destination: ["banana", "cherry"] }));

      test("holds both", ({ source, destination }) => {
        moveInto(source, destination);
        expect(destination).toEqual(["banana", "cherry", "apple"]);
      });
    });

    after(({ source }) => expect(source).toEqual([]));
  });
});
