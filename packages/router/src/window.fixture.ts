/** A window as the HTML standard has it: cloned state, no event for pushState, and traversal in a later task. */
export function fakeWindow(href, state = null) {
  const entries = [{ href, state }];
  const events = new EventTarget();
  let index = 0;
  const entryFor = (state, url) => {
    const target = new URL(url, entries[index].href);
    if (target.origin !== new URL(href).origin) throw new DOMException('another origin', 'SecurityError');
    return { href: target.href, state: structuredClone(state) };
  };
  const add = (entry) => entries.splice(++index, entries.length, entry);
  const announce = (before) => {
    events.dispatchEvent(new Event('popstate'));
    if (new URL(before).hash !== new URL(entries[index].href).hash) {
      setImmediate(() => events.dispatchEvent(new Event('hashchange')));
    }
  };
  return {
    document: { title: '' },
    get location() {
      return new URL(entries[index].href);
    },
    history: {
      get state() {
        return entries[index].state;
      },
      get length() {
        return entries.length;
      },
      pushState: (state, _, url) => void add(entryFor(state, url)),
      replaceState(state, _, url) {
        entries[index] = entryFor(state, url);
      },
      go(steps) {
        if (steps === 0) throw new Error('go(0) reloads the document');
        setImmediate(() => {
          if (entries[index + steps] === undefined) return;
          const before = entries[index].href;
          index += steps;
          entries[index].state = structuredClone(entries[index].state);
          announce(before);
        });
      },
    },
    addEventListener: events.addEventListener.bind(events),
    removeEventListener: events.removeEventListener.bind(events),
    followHashLink(hash) {
      const before = entries[index].href;
      add(entryFor(null, hash));
      announce(before);
    },
  };
}
