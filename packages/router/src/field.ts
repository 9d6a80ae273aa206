import { check, isObject } from './arguments.js';
import { type Codec, isCodec, type Param } from './param.js';

/** One property of a page, which a URL carries as zero or more texts. */
export interface Field {
  readonly name: string;
  readonly count: 'one' | 'optional' | 'list';
  readonly codec: Codec<unknown>;
}

/** Why a route cannot print a page. It is returned, not thrown, because a later route may succeed. */
export class Misfit {
  constructor(readonly reason: string) {}
}

export const NO_MATCH = Symbol('no match');

const LONE_SURROGATE = /\p{Surrogate}/u;

export function isWellFormed(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}

export function toField(name: string, given: Param, counts: readonly Field['count'][]): Field {
  check(isWellFormed(name), 'the name of a parameter must not hold a lone surrogate');
  if (isCodec(given)) return { name, count: 'one', codec: given };
  const forms = ['a codec', ...counts.map((count) => `param.${count}(codec)`)].join(' or ');
  check(isObject(given) && counts.includes(given.count) && isCodec(given.codec), `"${name}" must be ${forms}`);
  return { name, count: given.count, codec: given.codec };
}

/** An inherited property is no value: a parameter may well be called `constructor`. */
export function valueIn(page: object, name: string): unknown {
  return Object.hasOwn(page, name) ? Reflect.get(page, name) : undefined;
}

function parse(codec: Codec<unknown>, text: string): unknown {
  try {
    return codec.parse(text);
  } catch {
    // URLs come from outside, and `BigInt` or `JSON.parse` should serve as a parser as they are.
    return undefined;
  }
}

export function readField({ count, codec }: Field, texts: readonly string[]): unknown {
  if (count !== 'list' && texts.length === 0) return count === 'optional' ? undefined : NO_MATCH;
  const values = (count === 'list' ? texts : texts.slice(0, 1)).map((text) => parse(codec, text));
  if (values.includes(undefined)) return NO_MATCH;
  return count === 'list' ? values : values[0];
}

function printValue({ name, codec }: Field, value: unknown): string | Misfit {
  if (value === undefined) return new Misfit(`"${name}" is missing`);
  try {
    const text = codec.print(value);
    if (typeof text !== 'string') return new Misfit(`the codec of "${name}" must print a string`);
    if (!isWellFormed(text)) return new Misfit(`"${name}" holds a lone surrogate, which no URL can carry`);
    const back = parse(codec, text);
    // Objects have no equality of their own, so they are compared by their text.
    const isSame = isObject(value) ? isObject(back) && codec.print(back) === text : back === value;
    return isSame || Object.is(back, value) ? text : new Misfit(`"${name}" is not a value that its codec reads back`);
  } catch (error) {
    return new Misfit(`the codec of "${name}" threw ${String(error)}`);
  }
}

export function printField(field: Field, page: object): string[] | Misfit {
  const value = valueIn(page, field.name);
  if (value === undefined && field.count === 'optional') return [];
  const values = field.count === 'list' ? value : [value];
  if (!Array.isArray(values)) return new Misfit(`"${field.name}" must be an array`);
  const texts: string[] = [];
  for (const item of values) {
    const text = printValue(field, item);
    if (text instanceof Misfit) return text;
    texts.push(text);
  }
  return texts;
}
