import type { GivenOptions } from "./typescript/config/options";
import { typeScriptTransformer } from "./typescript/transformer";

const createTransformer: (options?: GivenOptions) => object = typeScriptTransformer;

export = { createTransformer };
