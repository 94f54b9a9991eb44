import { describe } from "minutest-jest";
import { render } from "./render";

describe("a renderer", ({ approve }) => {
  approve("renders", "samples/*.txt", (_, { text }) => render(text), { extension: ".html" });
});
