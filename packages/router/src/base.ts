import { cut } from './address.js';
import { check } from './arguments.js';

/** Where a set of routes lives. */
export interface Base {
  /** Goes in front of every printed address. */
  readonly prefix: string;
  /** The address within a URL, or `undefined` if the URL leads elsewhere. */
  strip(url: string): string | undefined;
}

// A URL names no origin of its own if it stays within each of two different ones.
const STAND_INS = [new URL('http://a.invalid'), new URL('https://b.invalid')];

function parseUrl(url: string, against?: URL): URL | undefined {
  try {
    return new URL(url, against);
  } catch {
    return undefined;
  }
}

function resolveWithin(url: string, origins: readonly URL[]): URL | undefined {
  let resolved: URL | undefined;
  for (const origin of origins) {
    resolved = parseUrl(url, origin);
    if (resolved?.protocol !== origin.protocol || resolved.host !== origin.host) return undefined;
  }
  return resolved;
}

function parseOrigin(origin: string): URL {
  const url = parseUrl(origin);
  check(
    url !== undefined && url.href === `${url.origin}/`,
    'the origin must be like "https://example.com", with no path',
  );
  return url;
}

export function createBase(base: string, origin: string | undefined): Base {
  const origins = origin === undefined ? STAND_INS : [parseOrigin(origin)];
  const [given, afterHash] = cut(base, '#');
  const path = /^(\/[^?]*)?$/.test(given) ? resolveWithin(given, STAND_INS)?.pathname : undefined;
  check(
    path !== undefined && !path.includes('//') && !afterHash,
    'the base must be a path like "/app", or end in "#" for hash routing, like "/#"',
  );
  const folder = path.replace(/\/$/, '');
  const isHashed = afterHash !== undefined;
  const isAnyDocument = base === '#';
  return {
    prefix: isHashed ? `${isAnyDocument ? '' : path}#` : folder,
    strip(text) {
      const url = resolveWithin(text, origins);
      if (url === undefined) return undefined;
      // `url.hash` cannot tell an empty fragment from none.
      const [, fragment] = cut(url.href, '#');
      if (isHashed) return isAnyDocument || url.pathname.replace(/\/$/, '') === folder ? (fragment ?? '') : undefined;
      if (!`${url.pathname}/`.startsWith(`${folder}/`)) return undefined;
      return `${url.pathname.slice(folder.length)}${url.search}${fragment === undefined ? '' : `#${fragment}`}`;
    },
  };
}
