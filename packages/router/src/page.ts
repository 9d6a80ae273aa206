import type { Codec, ListParam, OptionalParam } from './param.js';

/** A page is plain data: its kind, and one property for each parameter of its route. */
export interface Page {
  readonly kind: string;
}

export type Flat<T> = T extends unknown ? { [Name in keyof T]: T[Name] } : never;

/** The names that follow `Mark` in a pattern's segments. */
export type NamesIn<Pattern, Mark extends string> = Pattern extends `${infer Head}/${infer Tail}`
  ? NamesIn<Head, Mark> | NamesIn<Tail, Mark>
  : Pattern extends `${Mark}${infer Name}`
    ? Name
    : never;

type ValueOf<Given> =
  Given extends ListParam<infer T>
    ? readonly T[]
    : Given extends OptionalParam<infer T>
      ? T
      : Given extends Codec<infer T>
        ? T
        : never;

type SegmentOf<Params, Name> = Name extends keyof Params ? ValueOf<Params[Name]> : string;

export type PathFields<Pattern, Params> = { readonly [Name in NamesIn<Pattern, ':'>]: SegmentOf<Params, Name> } & {
  readonly [Name in NamesIn<Pattern, '*'>]: readonly SegmentOf<Params, Name>[];
};

type OptionalNames<Query> = {
  [Name in keyof Query]: Query[Name] extends OptionalParam<unknown> ? Name : never;
}[keyof Query];

export type QueryFields<Query> = {
  readonly [Name in Exclude<keyof Query, OptionalNames<Query>>]: ValueOf<Query[Name]>;
} & {
  readonly [Name in OptionalNames<Query>]?: ValueOf<Query[Name]> | undefined;
};

export type FragmentField<Fragment> = [Fragment] extends [never] ? unknown : QueryFields<{ fragment: Fragment }>;
