import { failedWith, type Ask, type Exchange, type Reply, type Request } from "./protocol";

/** Pairs the asks and replies between two processes. */
export class Channel {
  readonly #waiting: Map<number, (reply: Reply) => void> = new Map();
  #asks: number = 0;
  #whyCut: string | undefined;

  constructor(
    private readonly send: (message: Exchange) => unknown,
    private readonly answer: Ask,
  ) {}

  ask(request: Request): Promise<Reply> {
    if (this.#whyCut !== undefined) return Promise.resolve(failedWith(this.#whyCut));
    return new Promise((resolve) => {
      this.#waiting.set(++this.#asks, resolve);
      this.send({ kind: "ask", id: this.#asks, request });
    });
  }

  receive(message: Exchange): void {
    const { id } = message;
    if (message.kind === "ask") {
      void this.answer(message.request).then((reply) => this.send({ kind: "reply", id, reply }));
      return;
    }
    this.#waiting.get(id)?.(message.reply);
    this.#waiting.delete(id);
  }

  /** Fails those who wait, and all who ask later. */
  cut(why: string): void {
    this.#whyCut ??= why;
    for (const reply of this.#waiting.values()) reply(failedWith(this.#whyCut));
    this.#waiting.clear();
  }
}
