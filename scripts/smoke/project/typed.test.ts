import { describe } from "minutest-jest";

describe<number[]>("a typed list", ({ fixture, it }): void => {
  fixture((): number[] => [1]);
  it("has one", (list: number[]): boolean => list.length === 1);
});
