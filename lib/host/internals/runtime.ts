/** What is used of jest-runtime. */
export interface Runtime {
  unstable_shouldLoadAsEsm(file: string): boolean;
  unstable_importModule(file: string): Promise<unknown>;
  requireModule(file: string): unknown;
  requireInternalModule(file: string): unknown;
  setGlobalsForRuntime(globals: object): void;
}
