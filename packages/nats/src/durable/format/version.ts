/**
 * The stored format is described in docs/durable.md. Events outlive releases, so what version 1 means never changes:
 * anything that an older reader would misread needs a new number, and a reader for both.
 */
export const VERSION = '1';

/** The most objects that may lie inside one another. */
export const MAX_DEPTH = 1000;

/** A JSON object with this key stands for something other than itself. */
export const TAG = '$';
