/** Choices that depend only on the seed. */
export function randomFrom(seed) {
  let count = 0;
  const next = () => {
    let bits = Math.imul(seed, 0x9e3779b1) + Math.imul(++count, 0x7feb352d);
    for (const factor of [0x85ebca6b, 0xc2b2ae35]) bits = Math.imul(bits ^ (bits >>> 15), factor);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
  const chance = (share) => next() < share;
  const pick = (items) => items[Math.floor(next() * items.length)];
  return {
    chance,
    pick,
    maybe: (share, make) => (chance(share) ? make() : undefined),
    some: (items, share) => items.filter(() => chance(share)),
    few: (items, most) => [...new Set(Array.from({ length: 1 + next() * most }, () => pick(items)))],
  };
}
