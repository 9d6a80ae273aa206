import type { Owned } from '../scope/owned.js';
import { ScopeNode } from '../scope/scope.js';
import type { Scope } from '../scope/subscription.js';
import { Subscriber } from '../stream/readers/subscriber.js';
import type { Tap } from '../stream/tap.js';
import { Effect } from './effect.js';
import type { Cell } from './graph/index.js';
import { depthsOf, parentsOf } from './relatives.js';
import { SignalFedNode } from './signal-fed-node.js';
import { SignalListener } from './signal-listener.js';
import { SignalNode } from './signal-node.js';
import { SignalWait } from './until.js';

export interface ObservedSignal {
  readonly name: string | undefined;
  readonly depth: number;
  readonly isWired: boolean;
  /** The last value and error, as they are held: no formula is run for them. */
  readonly value: unknown;
  readonly failure: { readonly error: unknown } | undefined;
  /** Indexes into `signals`, all lower than its own. */
  readonly parents: readonly number[];
}

export interface Observer {
  readonly kind: 'effect' | 'subscription' | 'wait';
  readonly isPaused: boolean;
  /** Indexes into `signals`. */
  readonly sources: readonly number[];
}

export interface ObservedGraph {
  readonly signals: readonly ObservedSignal[];
  readonly observers: readonly Observer[];
}

/** A snapshot of every signal that `scope` and the scopes inside it observe, and of those among the fields of `api`. */
export function observedGraph(scope: Scope, api?: unknown): ObservedGraph {
  const offered: [string, PropertyDescriptor][] = Object.entries(
    typeof api === 'object' && api !== null ? Object.getOwnPropertyDescriptors(api) : {},
  );
  const names = new Map(
    offered.flatMap(([key, { value }]) => (value instanceof SignalNode ? [[value.cell, key]] : [])),
  );
  const found = membersOf(scope as ScopeNode)
    .map((member) => ({ member, cells: cellsObservedBy(member) }))
    .filter(({ cells }) => cells.length > 0);
  const depths = depthsOf([...found.flatMap(({ cells }) => cells), ...names.keys()]);
  const indexes = new Map([...depths.keys()].map((cell, index) => [cell, index]));
  const indexOf = (cell: Cell): number => indexes.get(cell) as number;
  return {
    signals: [...depths].map(([cell, depth]) => ({
      name: cell.traits?.name ?? names.get(cell),
      depth,
      isWired: cell.isWired,
      value: cell.value,
      failure: cell.failure,
      parents: parentsOf(cell).map(indexOf),
    })),
    observers: found.map(({ member, cells }) => ({
      kind: member instanceof Effect ? 'effect' : member instanceof SignalWait ? 'wait' : 'subscription',
      isPaused: member.isPaused,
      sources: cells.map(indexOf),
    })),
  };
}

/** `root` and all that it owns: each owner ahead of its members, and those oldest first. */
function membersOf(root: ScopeNode): Owned[] {
  const members: Owned[] = [];
  const stack: Owned[] = [root];
  for (let member = stack.pop(); member !== undefined; member = stack.pop()) {
    members.push(member);
    if (!(member instanceof ScopeNode)) continue;
    // biome-ignore lint/complexity/useLiteralKeys: inspection alone reads this private field
    for (let owned = member['newestMember']; owned !== undefined; owned = owned.olderSibling) stack.push(owned);
  }
  return members;
}

function cellsObservedBy(member: Owned): Cell[] {
  if (member instanceof Effect || member instanceof SignalListener) return parentsOf(member.watcher);
  if (member instanceof SignalWait) return member.source instanceof SignalNode ? [member.source.cell] : [];
  // biome-ignore lint/complexity/useLiteralKeys: inspection alone reads this private field
  return member instanceof Subscriber ? cellsFeeding(member['tap']) : [];
}

function cellsFeeding(tap: Tap<unknown>): Cell[] {
  const cells = new Set<Cell>();
  const streams = new Set([tap.source]);
  for (const stream of streams) {
    if (stream instanceof SignalFedNode && stream.signal instanceof SignalNode) cells.add(stream.signal.cell);
    for (const source of stream.sources) streams.add(source);
  }
  return [...cells];
}
