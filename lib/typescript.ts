import { typeScriptTransformer } from "./typescript/transformer";

const createTransformer: (options?: { tsconfig?: string; typeCheck?: boolean; compiler?: string }) => object =
  typeScriptTransformer;

export = { createTransformer };
