import { AsyncLocalStorage } from "node:async_hooks";

/** Tells a file's own code from what an earlier file has left running in the same process. */
export class FileContext {
  static readonly #byEnvironment: WeakMap<object, FileContext> = new WeakMap();
  readonly #storage: AsyncLocalStorage<true> = new AsyncLocalStorage();
  #isFollowed = false;

  /** Following costs every promise a little, so only a file that has made one of these is followed. */
  constructor(environment: object) {
    FileContext.#byEnvironment.set(environment, this);
  }

  static run<Result>(environment: object, runFile: () => Result): Result {
    const context = FileContext.#byEnvironment.get(environment);
    if (!context) return runFile();
    context.#isFollowed = true;
    return context.#storage.run(true, runFile);
  }

  /** Under a `testRunner` of the project's own, all code counts as the file's. */
  get isCurrent(): boolean {
    return !this.#isFollowed || this.#storage.getStore() === true;
  }

  stop(): void {
    this.#storage.disable();
  }
}
