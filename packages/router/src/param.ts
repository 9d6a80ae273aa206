import { check, hasMethods } from './arguments.js';

/** Converts between a value and its text. The text is plain: escaping is the route's job. */
export interface Codec<T> {
  /** Returning `undefined`, or throwing, makes the route not match. */
  parse(text: string): T | undefined;
  print(value: T): string;
}

export interface OptionalParam<T> {
  readonly count: 'optional';
  readonly codec: Codec<T>;
}

export interface ListParam<T> {
  readonly count: 'list';
  readonly codec: Codec<T>;
}

export type Param = Codec<unknown> | OptionalParam<unknown> | ListParam<unknown>;

export function isCodec(value: unknown): value is Codec<unknown> {
  return hasMethods(value, 'parse', 'print');
}

function numeric(form: RegExp, isValid: (value: number) => boolean): Codec<number> {
  // Adding 0 turns -0 into 0, which is how it prints.
  return { parse: (text) => (form.test(text) && isValid(Number(text)) ? Number(text) + 0 : undefined), print: String };
}

const text: Codec<string> = { parse: (given) => given, print: String };

const boolean: Codec<boolean> = {
  parse: (given) => (given === 'true' || given === 'false' ? given === 'true' : undefined),
  print: String,
};

/** The built-in codecs, and the two ways to change how many values a parameter takes. */
export const param = Object.freeze({
  text,
  /** Decimal digits with an optional minus, within the safe integers. */
  int: numeric(/^-?\d+$/, Number.isSafeInteger),
  /** A finite decimal number. */
  number: numeric(/^-?\d+(\.\d+)?(e[+-]?\d+)?$/i, Number.isFinite),
  boolean,

  oneOf<const Choice extends string>(...choices: [Choice, ...Choice[]]): Codec<Choice> {
    const areTexts = choices.length > 0 && choices.every((choice) => typeof choice === 'string');
    check(areTexts, 'param.oneOf takes one or more strings');
    return { parse: (given) => choices.find((choice) => choice === given), print: String };
  },

  /** A query parameter or fragment that may be absent. */
  optional<T>(codec: Codec<T>): OptionalParam<T> {
    check(isCodec(codec), 'param.optional takes a codec, such as param.text');
    return { count: 'optional', codec };
  },

  /** A query parameter that is repeated for each item. */
  list<T>(codec: Codec<T>): ListParam<T> {
    check(isCodec(codec), 'param.list takes a codec, such as param.text');
    return { count: 'list', codec };
  },
});
