import { SkerryError } from 'skerry/reactive';
import { type Address, parseAddress, printAddress } from './address.js';
import { check, checkOptions, isObject } from './arguments.js';
import { createBase } from './base.js';
import { Misfit, valueIn } from './field.js';
import type { Page } from './page.js';
import type { PagesIn, Route } from './route.js';
import { type Template, toTemplates } from './template.js';

/** Routes in order. The first that fits wins, both ways. */
export interface Routes<P extends Page> {
  /** `undefined` for an unknown URL, another origin or a bad escape. */
  match(url: string): P | undefined;
  /** A URL with no origin, which `match` turns back into the page. Throws `ERR_UNPRINTABLE_PAGE` if there is none. */
  print(page: P): string;
}

export type PageOf<R> = R extends Routes<infer P> ? P : never;

export interface RoutesOptions {
  /** `/app` is a prefix. `/#` and `/app/#` route in that document's hash, and `#` in any document's. */
  base?: string;
  /** The one origin whose absolute URLs match. Without it, only relative URLs do. */
  origin?: string;
}

function firstMatch(templates: readonly Template[], address: Address): [Template, Page] | undefined {
  for (const template of templates) {
    const page = template.match(address);
    if (page !== undefined) return [template, page];
  }
  return undefined;
}

/** Routes of one kind may differ in their parameters, and none may drop a value that another would carry. */
function addressOf(template: Template, page: Page, siblings: readonly Template[]): Address | Misfit {
  for (const { name } of siblings.flatMap(({ fields }) => fields)) {
    const isDropped = valueIn(page, name) !== undefined && !template.fields.some((field) => field.name === name);
    if (isDropped) return new Misfit(`it has no place for "${name}"`);
  }
  return template.print(page);
}

function printWith(template: Template, page: Page, all: readonly Template[], siblings: Template[]): string | Misfit {
  const address = addressOf(template, page, siblings);
  if (address instanceof Misfit) return address;
  const text = printAddress(address);
  const [winner, matched] = firstMatch(all, address) ?? [];
  if (winner === template) return text;
  if (winner === undefined) return new Misfit('it does not match its own URL');
  // An earlier route may take the URL, provided that it reads the same page from it.
  const again = matched?.kind === page.kind ? addressOf(template, matched, siblings) : undefined;
  if (again !== undefined && !(again instanceof Misfit) && printAddress(again) === text) return text;
  return new Misfit(`the earlier route "${winner.pattern}" would take its URL`);
}

export function routes<const List extends readonly Route[]>(
  list: List,
  options: RoutesOptions = {},
): Routes<PagesIn<List[number]>> {
  const templates = toTemplates(list);
  checkOptions('routes', options, { base: 'string', origin: 'string' });
  const base = createBase(options.base ?? '', options.origin);
  return {
    match(url) {
      check(typeof url === 'string', 'match takes a URL as a string');
      const text = base.strip(url);
      const address = text === undefined ? undefined : parseAddress(text);
      return (address && firstMatch(templates, address)?.[1]) as PagesIn<List[number]> | undefined;
    },
    print(page: Page) {
      check(isObject(page) && typeof page.kind === 'string', 'a page must be an object like { kind: "home" }');
      const siblings = templates.filter(({ kind }) => kind === page.kind);
      const reasons: string[] = [];
      for (const template of siblings) {
        const text = printWith(template, page, templates, siblings);
        if (!(text instanceof Misfit)) return base.prefix + text;
        reasons.push(`in "${template.pattern}", ${text.reason}`);
      }
      const why = reasons.join('; ') || 'no route is of that kind';
      throw new SkerryError(
        'ERR_UNPRINTABLE_PAGE',
        `cannot print a page of kind "${page.kind}": ${why}. Change the page, or add a route for it`,
      );
    },
  };
}
