import { check, checkOptions, isObject } from './arguments.js';
import { type Field, isWellFormed, toField, valueIn } from './field.js';
import type { Flat, FragmentField, NamesIn, Page, PathFields, QueryFields } from './page.js';
import { type Codec, type OptionalParam, type Param, param } from './param.js';
import { Template, toTemplates } from './template.js';

declare const PAGE: unique symbol;

/** One form of URL, and the pages that it stands for. Give it to `routes`. */
export interface Route<P extends Page = Page> {
  readonly kind: string;
  readonly pattern: string;
  /** Carries the type only. */
  readonly [PAGE]?: P;
}

type None = Record<never, never>;

type PageFor<Kind extends string, Pattern, Params, Query, Fragment> = Flat<
  { readonly kind: Kind } & PathFields<Pattern, Params> & QueryFields<Query> & FragmentField<Fragment>
>;

function parsePattern(pattern: string, params: object): (string | Field)[] {
  check(
    typeof pattern === 'string' && /^\/[^?#]*$/.test(pattern) && isWellFormed(pattern),
    'a pattern must be a path like "/users/:id"; the query and the fragment are options',
  );
  const segments = pattern === '/' ? [] : pattern.slice(1).split('/');
  const path = segments.map((segment, index): string | Field => {
    check(!/^\.{0,2}$/.test(segment), `"${pattern}" has an empty or dot segment, or a trailing slash; remove it`);
    if (!/^[:*]/.test(segment)) return segment;
    const name = segment.slice(1);
    check(/^[\p{L}\p{N}_$-]+$/u.test(name), `"${segment}" in "${pattern}" must be one name, like ":id" or "*path"`);
    const field = toField(name, (valueIn(params, name) ?? param.text) as Param, []);
    if (segment.startsWith(':')) return field;
    check(index === segments.length - 1, `"${segment}" takes the remaining segments, so put it last in "${pattern}"`);
    return { ...field, count: 'list' };
  });
  for (const name of Object.keys(params)) {
    const isUsed = path.some((part) => typeof part !== 'string' && part.name === name);
    check(isUsed, `params names "${name}", but "${pattern}" has no such segment`);
  }
  return path;
}

function queryFields(query: Record<string, Param>): Field[] {
  check(isObject(query) && !Array.isArray(query), 'the query must be an object like { q: param.text }');
  return Object.entries(query).map(([name, given]) => toField(name, given, ['optional', 'list']));
}

/** In `pattern`, `:name` is one segment and `*name` the remaining ones. Both are text unless `params` says otherwise. */
export function route<
  const Kind extends string,
  const Pattern extends `/${string}`,
  Params extends Record<string, Codec<unknown>> = None,
  Query extends Record<string, Param> = None,
  Fragment extends Codec<unknown> | OptionalParam<unknown> = never,
>(
  kind: Kind,
  pattern: Pattern,
  options: {
    params?: Params & Record<Exclude<keyof Params, NamesIn<Pattern, ':' | '*'>>, never>;
    query?: Query;
    /** Becomes the page's `fragment` property. */
    fragment?: Fragment;
    /** Makes the route partial: it matches and prints only the pages that pass. */
    when?: (page: NoInfer<PageFor<Kind, Pattern, Params, Query, Fragment>>) => boolean;
  } = {},
): NoInfer<Route<Extract<PageFor<Kind, Pattern, Params, Query, Fragment>, Page>>> {
  check(typeof kind === 'string' && kind !== 'notFound', 'the kind of a route must be a string other than "notFound"');
  checkOptions('route', options, { params: 'object', query: 'object', fragment: 'object', when: 'function' });
  return new Template({
    kind,
    pattern,
    path: parsePattern(pattern, options.params ?? {}),
    query: queryFields(options.query ?? {}),
    fragment: options.fragment && toField('fragment', options.fragment, ['optional']),
    when: options.when as ((page: Page) => boolean) | undefined,
  });
}

/** The union of the pages of some routes. */
export type PagesIn<R> = R extends Route<infer P> ? P : never;

/** Gives each route of a group the same further query parameters. */
export function withQuery<Query extends Record<string, Param>, const Group extends readonly Route[]>(
  query: Query,
  group: Group,
): Route<Extract<Flat<PagesIn<Group[number]> & QueryFields<Query>>, Page>>[] {
  const shared = queryFields(query);
  return toTemplates(group).map(({ parts }) => new Template({ ...parts, query: [...parts.query, ...shared] }));
}
