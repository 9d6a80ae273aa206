import { cut } from './address.js';
import { check, hasMethods } from './arguments.js';

export interface HistoryEntry {
  /** Path, query and fragment. */
  readonly url: string;
  /** `null` if none was saved. */
  readonly state: unknown;
}

/** Where a router keeps its entries. */
export interface RouterHistory {
  read(): HistoryEntry;
  push(entry: HistoryEntry): void;
  replace(entry: HistoryEntry): void;
  go(steps: number): void;
  setTitle(title: string): void;
  /** Reports every move but `push` and `replace`, until the returned function is called. */
  listen(onMove: () => void): () => void;
}

/** As much of `window` as the router uses. */
interface BrowserWindow {
  readonly location: { readonly href: string; readonly pathname: string; readonly search: string };
  readonly document: { title: string };
  readonly history: {
    readonly state: unknown;
    pushState(state: unknown, unused: string, url: string): void;
    replaceState(state: unknown, unused: string, url: string): void;
    go(steps: number): void;
  };
  addEventListener(type: 'popstate', listener: () => void): void;
  removeEventListener(type: 'popstate', listener: () => void): void;
}

function relativeUrl({ href, pathname, search }: BrowserWindow['location']): string {
  // `hash` cannot tell an empty fragment from none.
  const [, fragment] = cut(href, '#');
  // A path that starts with two slashes would read as a host, were it put in a link.
  const path = pathname.startsWith('//') ? `/.${pathname}` : pathname;
  return `${path}${search}${fragment === undefined ? '' : `#${fragment}`}`;
}

export function browserHistory(window = Reflect.get(globalThis, 'window') as BrowserWindow): RouterHistory {
  check(hasMethods(window?.history, 'pushState'), 'browserHistory needs a window; elsewhere, use memoryHistory()');
  // Resolved here, because the browser would resolve against a <base> element, which may name another document.
  const absolute = (url: string): string => new URL(url, window.location.href).href;
  return {
    read: () => ({ url: relativeUrl(window.location), state: window.history.state }),
    push: ({ url, state }) => window.history.pushState(state, '', absolute(url)),
    replace: ({ url, state }) => window.history.replaceState(state, '', absolute(url)),
    go: (steps) => window.history.go(steps),
    setTitle(title) {
      window.document.title = title;
    },
    listen(onMove) {
      // Following a hash link and editing the hash fire this too, so `hashchange` is not needed.
      window.addEventListener('popstate', onMove);
      return () => window.removeEventListener('popstate', onMove);
    },
  };
}

const MAX_ENTRIES = 1000;

/** Keeps the newest 1,000 entries. Unlike a browser's, its `go` moves at once. */
export function memoryHistory(url = '/'): RouterHistory & { readonly title: string } {
  check(typeof url === 'string', 'memoryHistory takes its first URL as a string');
  const entries: HistoryEntry[] = [{ url, state: null }];
  const listeners = new Set<() => void>();
  let index = 0;
  let title = '';
  return {
    get title() {
      return title;
    },
    read: () => structuredClone(entries[index]),
    push(entry) {
      entries.splice(index + 1, entries.length, structuredClone(entry));
      if (entries.length > MAX_ENTRIES) entries.shift();
      index = entries.length - 1;
    },
    replace(entry) {
      entries[index] = structuredClone(entry);
    },
    go(steps) {
      if (steps === 0 || entries[index + steps] === undefined) return;
      index += steps;
      for (const onMove of [...listeners]) onMove();
    },
    setTitle(text) {
      title = text;
    },
    listen(onMove) {
      listeners.add(onMove);
      return () => void listeners.delete(onMove);
    },
  };
}
