import { assemble, createShell, Kind } from '#transport';
import { fromBase64 } from './bytes.js';
import { MAX_DEPTH, TAG } from './version.js';

type Node = Record<string, unknown>;

const utf8 = new TextDecoder('utf-8', { fatal: true });
const LAST_INDEX = 2 ** 32 - 2;
const NUMBERS = ['-0', 'NaN', 'Infinity', '-Infinity'];
const PRIMITIVE_TAGS: unknown[] = ['undefined', 'number', 'bigint'];
const KINDS = new Map<unknown, Kind>([
  ['object', Kind.Object],
  ['array', Kind.Array],
  ['map', Kind.Map],
  ['set', Kind.Set],
  ['error', Kind.Error],
]);

const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null;

function check(holds: boolean, what: string): asserts holds {
  if (!holds) throw new TypeError(`${what} is malformed`);
}

function text(value: unknown, what: string): string {
  check(typeof value === 'string', what);
  return value;
}

function listOf(value: unknown): unknown[] {
  check(value === undefined || Array.isArray(value), 'a list');
  return value ?? [];
}

function pairsOf(value: unknown): unknown[] {
  return listOf(value).flatMap((pair) => {
    check(Array.isArray(pair) && pair.length === 2, 'a pair');
    return pair;
  });
}

function readPrimitive(node: unknown): unknown {
  if (!isNode(node)) return node;
  if (node[TAG] === 'undefined') return undefined;
  const value = text(node.value, 'a number');
  if (node[TAG] === 'number' && NUMBERS.includes(value)) return Number(value);
  check(node[TAG] === 'bigint' && /^-?\d+$/.test(value), 'a number');
  return BigInt(value);
}

/** An object that holds no others. */
function readLeaf(node: Node): object {
  switch (node[TAG]) {
    case 'date': {
      const date = new Date(node.value === null ? Number.NaN : text(node.value, 'a date'));
      // How any other form is read depends on the engine and the time zone.
      check(date.toJSON() === node.value, 'a date');
      return date;
    }
    case 'regexp':
      return new RegExp(text(node.source, 'a pattern'), text(node.flags, 'a pattern'));
    case 'bytes':
      return fromBase64(text(node.type, 'a type'), text(node.value, 'binary data'));
    case 'boxed': {
      const value = readPrimitive(node.value);
      check(value !== null && value !== undefined, 'a boxed value');
      return Object(value);
    }
    default:
      throw new TypeError('a tag is unknown, or out of place');
  }
}

/** V8 would allocate every hole below an index, unless a far one has made it keep the elements in a table. */
function keepSparse(shell: object, fields: readonly unknown[]): void {
  const indexes = fields.filter((key, at) => at % 2 === 0 && String(Number(key) >>> 0) === key).map(Number);
  if (Array.isArray(shell))
    check(
      indexes.every((index) => index < shell.length || index > LAST_INDEX),
      'an index',
    );
  else if (indexes.length > 0 && Reflect.defineProperty(shell, LAST_INDEX, { value: 0, configurable: true }))
    Reflect.deleteProperty(shell, LAST_INDEX);
}

/** Nothing is allocated by a size that the input claims, so memory stays in proportion to the input itself. */
class Reader {
  private readonly shared = new Map<unknown, object>();

  value(node: unknown, depth: number): unknown {
    if (!isNode(node) || PRIMITIVE_TAGS.includes(node[TAG])) return readPrimitive(node);
    if (node[TAG] === 'ref') {
      check(this.shared.has(node.id), 'a reference');
      return this.shared.get(node.id);
    }
    if (node[TAG] !== 'shared') return this.object(node, depth, undefined);
    check(typeof node.id === 'number' && !this.shared.has(node.id) && isNode(node.value), 'a shared value');
    return this.object(node.value, depth, node.id);
  }

  private object(node: Node, depth: number, id: number | undefined): unknown {
    if (depth >= MAX_DEPTH) throw new RangeError(`it is nested more than ${MAX_DEPTH} deep`);
    if (Object.hasOwn(node, TAG)) {
      const kind = KINDS.get(node[TAG]);
      return kind === undefined ? this.keep(id, readLeaf(node)) : this.general(node, kind, depth + 1, id);
    }
    this.keep(id, node);
    // `JSON.parse` has made each key an own one, `__proto__` too, so assigning to it runs no setter.
    for (const key of Array.isArray(node) ? node.keys() : Object.keys(node)) {
      if (isNode(node[key])) node[key] = this.value(node[key], depth + 1);
    }
    return node;
  }

  private general(node: Node, kind: Kind, depth: number, id: number | undefined): unknown {
    let leading: unknown[] = [];
    if (kind === Kind.Map) leading = pairsOf(node.entries);
    else if (kind === Kind.Set) leading = listOf(node.items);
    else if (kind === Kind.Error) leading = pairsOf(node.hidden);
    const count = kind === Kind.Array ? node.length : leading.length;
    check(typeof count === 'number' && count === count >>> 0, 'a length');
    const head = [text(node.class ?? '', 'a class'), count];
    if (kind === Kind.Error) head.push(...[node.type, node.name, node.message].map((s) => text(s ?? '', 'an error')));
    const shell = this.keep(id, createShell(kind, head) as object);
    const items = leading.concat(pairsOf(node.fields));
    keepSparse(shell, items.slice(leading.length));
    for (let index = 0; index < items.length; index++) items[index] = this.value(items[index], depth);
    return assemble({ kind, head, items }, shell);
  }

  private keep(id: number | undefined, object: object): object {
    if (id !== undefined) this.shared.set(id, object);
    return object;
  }
}

/** The event in the body of a stored message. Throws if that is damaged. */
export function readBody(body: Uint8Array): unknown {
  return new Reader().value(JSON.parse(utf8.decode(body)), 0);
}
