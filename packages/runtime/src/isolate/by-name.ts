const MOST_KEPT = 256;
/** What `await`, `JSON.stringify` and test matchers look for on any object. */
const NOT_MEMBERS = new Set(['then', 'toJSON', 'asymmetricMatch', '$$typeof', 'constructor']);
const STATE = Symbol('members');

interface Members {
  [name: string]: unknown;
  readonly [STATE]: { readonly make: (name: string) => unknown; kept: number };
}

/** Only a member's first use reaches this proxy; from then on it is a plain property. */
const makesMembers = new Proxy(Object.create(null), {
  get(_target, name, members: Members): unknown {
    if (typeof name !== 'string' || NOT_MEMBERS.has(name)) return undefined;
    const state = members[STATE];
    const member = state.make(name);
    if (state.kept++ < MOST_KEPT) Object.defineProperty(members, name, { value: member });
    return member;
  },
});

/** An object with a member for every name, such as `ref.call`: only the isolate knows which names it has. */
export function byName(make: (name: string) => unknown): Record<string, unknown> {
  return Object.create(makesMembers, { [STATE]: { value: { make, kept: 0 } } });
}
