import type { GivenOptions } from "./loading/typescript/config/options";
import { typeScriptTransformer } from "./loading/typescript/transformer";

const createTransformer: (options?: GivenOptions) => object = typeScriptTransformer;

export = { createTransformer };
