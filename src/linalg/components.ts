/** Sorts items into the smallest groups such that items with a key in common are together, in order of appearance. */
export function connectedGroups<Item, Key>(items: readonly Item[], keysOf: (item: Item) => Iterable<Key>): Item[][] {
  const parent = Int32Array.from(items.keys());
  const root = (start: number) => {
    let i = start;
    for (; parent[i] !== i; i = parent[i]) parent[i] = parent[parent[i]];
    return i;
  };
  const holder = new Map<Key, number>();
  items.forEach((item, i) => {
    for (const key of keysOf(item)) {
      parent[root(i)] = root(holder.get(key) ?? i);
      holder.set(key, i);
    }
  });
  const groups = new Map<number, Item[]>();
  items.forEach((item, i) => {
    if (!groups.get(root(i))?.push(item)) groups.set(root(i), [item]);
  });
  return [...groups.values()];
}
