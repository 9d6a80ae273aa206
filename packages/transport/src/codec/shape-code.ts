import type { Output } from './output.js';
import { Unsendable } from './unsendable.js';

type Fields = Record<string, unknown>;

interface Visitor {
  value(value: unknown, depth: number): unknown;
  weigh(weight: number): void;
}

interface Writer extends Visitor {
  readonly output: Output;
}

/** Straight-line code for one list of keys, in which V8 turns each access into a load at a fixed offset. */
export interface ShapeCode {
  write(writer: Writer, source: Fields, depth: number): void;
  copy(copier: Visitor & { keep(id: number, copy: object): void }, source: Fields, depth: number, id: number): object;
  read(reader: { value(depth: number): unknown }, depth: number): object;
}

const MAX_COMPILED = 1024;

/** Only such keys enter source text, and then in quotes. Shapes with any other key use the general loops. */
const HARMLESS_KEY = /^(?!__proto__$)[\w$-]+$/;

const compiled = new Map<string, ShapeCode>();
let allowed = true;

/**
 * New code is slower than the general loops until V8 has optimised it, and hundreds of shapes at once keep it that way
 * for seconds. So after the first few, a thread compiles one shape for each this many requests.
 */
const COST = 512;
const MOST_CREDIT = 32 * COST;
let credit = MOST_CREDIT;

export function compileShape(keys: readonly string[]): ShapeCode | 'later' | undefined {
  if (!allowed || !keys.every((key) => HARMLESS_KEY.test(key))) return undefined;
  const signature = keys.join();
  let code = compiled.get(signature);
  if (code !== undefined) return code;
  credit = Math.min(credit + 1, MOST_CREDIT);
  if (credit < COST) return 'later';
  credit -= COST;
  try {
    code = new Function('keys', 'within', sourceFor(keys))(keys, Unsendable.within) as ShapeCode;
  } catch (error) {
    // Under --disallow-code-generation-from-strings.
    if ((error as Error).name !== 'EvalError') throw error;
    allowed = false;
    return undefined;
  }
  if (compiled.size >= MAX_COMPILED) compiled.clear();
  compiled.set(signature, code);
  return code;
}

function sourceFor(keys: readonly string[]): string {
  const each = (line: (key: string, index: number) => string): string =>
    keys.map((key, index) => line(JSON.stringify(key), index)).join('\n');
  const tracingPath = (statement: (key: string) => string): string =>
    `let at = 0, value;
    try { ${each((key, index) => `at = ${index}; value = source[${key}]; ${statement(key)};`)} }
    catch (error) { throw within(error, keys[at]); }`;
  // Each field has type tests of its own, so V8 keeps only the branch that it takes, and a fraction is never boxed.
  return `'use strict';
  return {
    write(writer, source, depth) {
      const { output } = writer;
      ${tracingPath(
        () => `if (typeof value === 'number') output.number(value);
        else if (typeof value === 'string') { writer.weigh(value.length); output.string(value); }
        else writer.value(value, depth)`,
      )}
    },
    copy(copier, source, depth, id) {
      const copy = { ${each((key) => `${key}: undefined,`)} };
      copier.keep(id, copy);
      ${tracingPath(
        (key) => `if (typeof value === 'string') copier.weigh(value.length);
        else if (typeof value !== 'number') value = copier.value(value, depth);
        copy[${key}] = value`,
      )}
      return copy;
    },
    read(reader, depth) {
      return { ${each((key) => `${key}: reader.value(depth),`)} };
    },
  };`;
}
