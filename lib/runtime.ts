import type { RuntimeArguments } from "./host/internals/runtime";
import { Runtime as Loader } from "./loader/loader";
import { loadCompilerAhead } from "./setup/load-compiler";

// Stack traces show the name of the class, so it has the same as Jest's.
class Runtime extends Loader {
  constructor(...args: RuntimeArguments) {
    super(...args);
    loadCompilerAhead(args[0], args[6]);
  }
}

const runtime: new (...args: never[]) => object = Runtime;

export = runtime;
