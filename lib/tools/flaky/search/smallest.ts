/**
 * A subset of `candidates` that `isEnough`, and none of whose members can be left out. All of them together must be enough.
 * `isAstray` says that chance has misled the search, which would otherwise go on to the last candidate.
 */
export async function findSmallest<Item>(
  candidates: readonly Item[],
  known: readonly (readonly Item[])[],
  isEnough: (some: readonly Item[]) => Promise<boolean>,
  isAstray: () => boolean = (): boolean => false,
): Promise<readonly Item[]> {
  // One polluter often has many victims.
  for (const set of known) {
    const shared = candidates.filter((each) => set.includes(each));
    if (shared.length === set.length && (await isEnough(shared))) return dropNeedless(shared, isEnough);
  }
  const needed: Item[] = [];
  for (let rest = candidates; rest.length > 0;) {
    // Candidates are dropped from the front, since one that cleans up matters only for what comes before it.
    let enough = 0;
    for (let tooFew = rest.length; tooFew - enough > 1;) {
      const middle = (enough + tooFew) >> 1;
      if (await isEnough([...needed, ...rest.slice(middle)])) enough = middle;
      else tooFew = middle;
    }
    needed.push(rest[enough] as Item);
    rest = rest.slice(enough + 1);
    if (rest.length > 0 && (await isEnough(needed))) break;
    if (isAstray() || (needed.length === 2 && !(await isEnough([...needed, ...rest])))) break;
  }
  return dropNeedless(needed, isEnough);
}

async function dropNeedless<Item>(
  items: readonly Item[],
  isEnough: (some: readonly Item[]) => Promise<boolean>,
): Promise<readonly Item[]> {
  for (const each of items.length > 1 ? items : []) {
    const fewer = items.filter((other) => other !== each);
    // A polluter that acts only most of the time must not keep an innocent one in the set.
    for (let tries = 0; tries < 3; tries++) if (await isEnough(fewer)) return dropNeedless(fewer, isEnough);
  }
  return items;
}
