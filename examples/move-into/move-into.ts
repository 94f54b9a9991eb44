export interface Collection<T> extends Iterable<T> {
  add(item: T): unknown;
  clear(): void;
}

/** Empties `source` onto the end of `destination`. */
export function moveInto<T>(source: T[] | Collection<T>, destination: T[] | Collection<T>): void {
  for (const item of source) {
    if (Array.isArray(destination)) destination.push(item);
    else destination.add(item);
  }
  if (Array.isArray(source)) source.length = 0;
  else source.clear();
}
