/** Jest 29 wraps each CommonJS module in a function of this name. */
export const MODULE_WRAPPER: string = "Object.<anonymous>";

/** `--detectOpenHandles` reports a handle only if a function of this name is on the stack that opened it. */
export const TEST_CALLER: string = "asyncJestLifecycle";
