import type { RuntimeArguments } from "./host/jest/runtime";
import { watchVariables } from "./jest/file/variables";
import { loadCompilerAhead } from "./jest/setup/load-compiler";
import { Runtime as Loader } from "./loading/loader/loader";

// Stack traces show the name of the class, so it has the same as Jest's.
class Runtime extends Loader {
  constructor(...args: RuntimeArguments) {
    super(...args);
    // The test runner comes too late for `setupFiles`.
    watchVariables(args[1].global);
    loadCompilerAhead(args[0], args[6]);
  }
}

const runtime: new (...args: never[]) => object = Runtime;

export = runtime;
