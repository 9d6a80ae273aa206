import type { Address } from './address.js';
import { check } from './arguments.js';
import { type Field, Misfit, NO_MATCH, printField, readField } from './field.js';
import type { Page } from './page.js';

export interface TemplateParts {
  readonly kind: string;
  readonly pattern: string;
  /** A string is a literal. A list field comes last, and takes the remaining segments. */
  readonly path: readonly (string | Field)[];
  readonly query: readonly Field[];
  readonly fragment: Field | undefined;
  readonly when: ((page: Page) => boolean) | undefined;
}

/** What a route is at run time: it turns an address into a page, and back. */
export class Template {
  readonly kind: string;
  readonly pattern: string;
  readonly fields: readonly Field[];

  constructor(readonly parts: TemplateParts) {
    const { kind, pattern, path, query, fragment } = parts;
    this.kind = kind;
    this.pattern = pattern;
    this.fields = [...path, ...query, fragment].filter((part) => typeof part === 'object');
    const names = new Set(['kind']);
    for (const { name } of this.fields) {
      check(!names.has(name), `the page of "${pattern}" would have "${name}" twice; rename the parameter`);
      names.add(name);
    }
  }

  match(address: Address): Page | undefined {
    const { kind, path, query, fragment, when } = this.parts;
    const found: [Field, readonly string[]][] = [];
    let index = 0;
    for (const part of path) {
      const end = typeof part !== 'string' && part.count === 'list' ? address.segments.length : index + 1;
      if (end > address.segments.length) return undefined;
      if (typeof part !== 'string') found.push([part, address.segments.slice(index, end)]);
      else if (part !== address.segments[index]) return undefined;
      index = end;
    }
    if (index < address.segments.length) return undefined;
    for (const field of query) {
      found.push([field, address.query.filter(([name]) => name === field.name).map(([, text]) => text)]);
    }
    if (fragment !== undefined) found.push([fragment, address.fragment === undefined ? [] : [address.fragment]]);

    const entries: [string, unknown][] = [];
    for (const [field, texts] of found) {
      const value = readField(field, texts);
      if (value === NO_MATCH) return undefined;
      if (value !== undefined) entries.push([field.name, value]);
    }
    // Unlike assignment, this makes `__proto__` an ordinary property.
    const page = { kind, ...Object.fromEntries(entries) };
    return when === undefined || when(page) ? page : undefined;
  }

  print(page: Page): Address | Misfit {
    const { path, query, fragment, when } = this.parts;
    const printed = new Map<Field | undefined, string[]>();
    for (const field of this.fields) {
      const texts = printField(field, page);
      if (texts instanceof Misfit) return texts;
      printed.set(field, texts);
    }
    if (when !== undefined && !when(page)) return new Misfit('its `when` refuses the page');
    const textsOf = (field: Field | undefined): string[] => printed.get(field) ?? [];
    return {
      segments: path.flatMap((part) => (typeof part === 'string' ? [part] : textsOf(part))),
      query: query.flatMap((field) => textsOf(field).map((text) => [field.name, text] as const)),
      fragment: textsOf(fragment)[0],
    };
  }
}

export function toTemplates(list: unknown): Template[] {
  const areRoutes = Array.isArray(list) && [...list].every((item) => item instanceof Template);
  check(areRoutes, 'expected an array of routes made by route(); spread the result of withQuery() into it');
  return [...(list as Template[])];
}
