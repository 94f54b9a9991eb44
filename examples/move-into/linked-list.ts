import type { Collection } from "./move-into";

interface Link<T> {
  item: T;
  next?: Link<T>;
}

export class LinkedList<T> implements Collection<T> {
  private first: Link<T> | undefined;
  private last: Link<T> | undefined;

  constructor(items: Iterable<T>) {
    for (const item of items) this.add(item);
  }

  add(item: T): void {
    const link: Link<T> = { item };
    if (this.last) this.last.next = link;
    this.first ??= link;
    this.last = link;
  }

  clear(): void {
    this.first = this.last = undefined;
  }

  *[Symbol.iterator](): Iterator<T> {
    for (let link = this.first; link; link = link.next) yield link.item;
  }
}
