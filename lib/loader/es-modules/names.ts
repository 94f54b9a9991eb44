/** The sandbox's global by which converted code reaches the linker. */
export const LINKER: string = "minutest-jest.linker";

/** The global that stands for `import`. It is as long as that keyword, so no position has to move. */
export const IMPORT_FUNCTION: string = "$mport";

/** The code of the error for a top-level await, as in Node. */
export const AWAITS_AT_TOP: string = "ERR_REQUIRE_ASYNC_MODULE";
