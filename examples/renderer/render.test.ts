import { rootContext } from "minutest-jest";
import { render } from "./render";

rootContext("a renderer", ({ approve }) => {
  approve("renders", "samples/*.txt", (_, { text }) => render(text), { extension: ".html" });
});
