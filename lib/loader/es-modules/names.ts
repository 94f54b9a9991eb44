/** The global that stands for `import`. */
export const IMPORT_FUNCTION: string = "$mport";

/** The code of the error for a top-level await, as in Node. */
export const AWAITS_AT_TOP: string = "ERR_REQUIRE_ASYNC_MODULE";
