import { ScopesRunner } from "./jest/run/runner";

export = ScopesRunner;
