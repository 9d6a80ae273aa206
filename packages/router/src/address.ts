/** The part of a URL after the base, with every escape undone. */
export interface Address {
  readonly segments: readonly string[];
  readonly query: readonly (readonly [name: string, text: string])[];
  readonly fragment: string | undefined;
}

// URL parsers remove the segments "." and "..", even when percent-encoded, and an empty one reads as a trailing slash
// or a host. These three get a "~" in front, and so does whatever already looks like one of them with "~" in front.
const NEEDS_TILDE = /^~*\.{0,2}$/;

function printSegment(text: string): string {
  return NEEDS_TILDE.test(text) ? `~${text}` : encodeURIComponent(text);
}

function parseSegment(raw: string): string {
  const text = decodeURIComponent(raw);
  return text.startsWith('~') && NEEDS_TILDE.test(text) ? text.slice(1) : text;
}

function parsePair(raw: string): [string, string] {
  const [name, text = ''] = cut(raw.replaceAll('+', ' '), '=');
  return [decodeURIComponent(name), decodeURIComponent(text)];
}

export function cut(text: string, mark: string): [before: string, after: string | undefined] {
  const index = text.indexOf(mark);
  return index < 0 ? [text, undefined] : [text.slice(0, index), text.slice(index + 1)];
}

/** No segment prints as empty or with a slash, so the result never starts with `//`, which would name a host. */
export function printAddress({ segments, query, fragment }: Address): string {
  const search = new URLSearchParams(query.map(([name, text]): [string, string] => [name, text])).toString();
  const hash = fragment === undefined ? '' : `#${encodeURIComponent(fragment)}`;
  return `/${segments.map(printSegment).join('/')}${search === '' ? '' : '?'}${search}${hash}`;
}

export function parseAddress(text: string): Address | undefined {
  const [beforeFragment, fragment] = cut(text, '#');
  const [path, search = ''] = cut(beforeFragment, '?');
  const [beforeSlash, ...segments] = path.split('/');
  if (segments.at(-1) === '') segments.pop();
  if (beforeSlash !== '' || segments.includes('')) return undefined;
  try {
    return {
      segments: segments.map(parseSegment),
      query: search.split('&').filter(Boolean).map(parsePair),
      fragment: fragment === undefined ? undefined : decodeURIComponent(fragment),
    };
  } catch {
    // A bad escape.
    return undefined;
  }
}
