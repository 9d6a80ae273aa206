/** In code points. A longer run counts once, as its beginning, so a file with no spaces needs no more memory. */
export const MAX_WORD_LENGTH = 256;

export const RUNS = /[\p{L}\p{M}]+/gu;
export const RUN_AT_START = /^[\p{L}\p{M}]+/u;

const BEGINNING = new RegExp(`^.{0,${MAX_WORD_LENGTH}}`, 'u');
/** Marks before the first letter belong to something else, as an emoji's variation selector does. */
const LEADING_MARKS = /^\p{M}+/u;
const PLAIN = /^[a-z]*$/;

export function endsInRun(text: string): boolean {
  // Not by a pattern that ends in `$`: in Node 26 that misses a letter made of two code units.
  return RUN_AT_START.test([...text.slice(-2)].at(-1) ?? '');
}

/** The word that a run stands for, or '' if it has no letter. Lower-casing whole words gets the final sigma right. */
export function wordOf(run: string): string {
  const kept = run.length > MAX_WORD_LENGTH ? (BEGINNING.exec(run)?.[0] ?? run) : run;
  return PLAIN.test(kept) ? kept : kept.replace(LEADING_MARKS, '').toLowerCase().normalize('NFC');
}
