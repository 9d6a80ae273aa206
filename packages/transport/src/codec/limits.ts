/** The most objects that may lie inside one another. */
export const MAX_DEPTH: number = 20_000;

/**
 * The greatest weight of a message, not counting moved or shared memory. Weight depends on the value alone, never on
 * its encoding, so that every placement refuses the same messages.
 */
export const MAX_SIZE: number = 512 * 1024 * 1024;

/** The weight of each property or element. Strings and binary data add their length. */
export const SLOT_WEIGHT = 8;

/** The weight of an empty object. It keeps the objects in a message below the 2^24 entries that a `Map` holds. */
export const OBJECT_WEIGHT = 32;

/** Objects down to this depth are visited by recursion, which is fastest. Deeper ones use a stack on the heap. */
export const RECURSION_DEPTH = 48;
