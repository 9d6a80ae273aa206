import { Unsendable } from './unsendable.js';

type Fields = Record<string, unknown>;

interface Visitor {
  value(value: unknown, depth: number): unknown;
}

/** Straight-line code for one list of keys, in which V8 turns each access into a load at a fixed offset. */
export interface ShapeCode {
  write(writer: Visitor, source: Fields, depth: number): void;
  copy(copier: Visitor & { keep(id: number, copy: object): void }, source: Fields, depth: number, id: number): object;
  read(reader: { value(depth: number): unknown }, depth: number): object;
}

const MAX_COMPILED = 1024;

/** Only such keys enter source text, and then in quotes. Shapes with any other key use the general loops. */
const HARMLESS_KEY = /^(?!__proto__$)[\w$-]+$/;

const compiled = new Map<string, ShapeCode>();
let allowed = true;

export function compileShape(keys: readonly string[]): ShapeCode | undefined {
  if (!allowed || !keys.every((key) => HARMLESS_KEY.test(key))) return undefined;
  const signature = keys.join();
  let code = compiled.get(signature);
  if (code !== undefined) return code;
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
    `let at = 0;
    try { ${each((key, index) => `at = ${index}; ${statement(key)};`)} }
    catch (error) { throw within(error, keys[at]); }`;
  return `'use strict';
  return {
    write(writer, source, depth) {
      ${tracingPath((key) => `writer.value(source[${key}], depth)`)}
    },
    copy(copier, source, depth, id) {
      const copy = { ${each((key) => `${key}: undefined,`)} };
      copier.keep(id, copy);
      ${tracingPath((key) => `copy[${key}] = copier.value(source[${key}], depth)`)}
      return copy;
    },
    read(reader, depth) {
      return { ${each((key) => `${key}: reader.value(depth),`)} };
    },
  };`;
}
