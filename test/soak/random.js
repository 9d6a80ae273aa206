/** Mixes two integers into one in [0, 2³²). */
export function hash(seed, n) {
  let bits = Math.imul(seed ^ Math.imul(n, 0x9e3779b1), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 15), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** A seeded source of integers in [0, bound). */
export function createRandom(seed) {
  let drawn = 0;
  return (bound) => hash(seed, ++drawn) % bound;
}
