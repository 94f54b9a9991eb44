/** @jest-environment jsdom */
import { fireEvent, render } from "@testing-library/react";
import { describe } from "minutest-jest";
import { Counter } from "./counter";

describe<HTMLElement>("Counter", ({ describe, fixture, beforeEach, it }) => {
  fixture((t) => {
    const { getByRole, unmount } = render(<Counter />);
    t.defer(unmount);
    return getByRole("button");
  });

  it("starts at zero", (button) => expect(button.textContent).toBe("Clicks: 0"));

  describe("once clicked", () => {
    beforeEach((button) => fireEvent.click(button));

    it("shows one", (button) => expect(button.textContent).toBe("Clicks: 1"));
  });
});
