import type { Show } from "../../host/internals/console";
import type { CallStack } from "./call-stack";

const MOST_MESSAGES: number = 1000;
const MOST_CHARACTERS: number = 1_000_000;

export interface Message {
  /** Its place among all of the file's. */
  readonly order: number;
  readonly text: string;
  readonly stack: CallStack;
  /** As `console` names it, such as "log". */
  readonly type: string;
  readonly show: Show;
}

/** The latest console output of one test, one case, or all that is outside tests. */
export class HeldOutput {
  readonly #messages: Message[] = [];
  #characters: number = 0;
  #dropped: number = 0;

  add(message: Message): void {
    this.#messages.push(message);
    this.#characters += message.text.length;
    while (
      this.#messages.length > MOST_MESSAGES ||
      (this.#characters > MOST_CHARACTERS && this.#messages.length > 1)
    ) {
      this.#characters -= this.#messages.shift()?.text.length ?? 0;
      this.#dropped++;
    }
  }

  release(): void {
    for (const { stack } of this.#messages) stack.release();
  }

  get messages(): readonly Message[] {
    const [first] = this.#messages;
    if (!first || this.#dropped === 0) return this.#messages;
    const text =
      `minutest-jest: ${this.#dropped} earlier ${this.#dropped === 1 ? "message was" : "messages were"} dropped, as only ` +
      `the last ${MOST_MESSAGES} and ${MOST_CHARACTERS} characters are held. To see all, set logs: "all".`;
    return [{ ...first, order: first.order - 0.5, text }, ...this.#messages];
  }
}
