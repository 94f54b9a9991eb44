import { ScopesRunner } from "./scopes/runner";

export = ScopesRunner;
