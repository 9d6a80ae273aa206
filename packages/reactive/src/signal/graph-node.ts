import { batch } from './batch.js';
import { Effect } from './effect.js';
import { type Cell, deferFailure, freeze, isFrozen, peek, setFormula } from './graph/index.js';
import { OnWire } from './on-wire.js';
import { childrenOf, depthsOf, familyOf, parentsOf, reactionsOf } from './relatives.js';
import type { Signal } from './signal.js';
import { SignalListener } from './signal-listener.js';
import { cellOf } from './signal-node.js';
import { versionOf } from './version.js';

/** A signal's place in the graph. Looking at it computes nothing and observes nothing. */
export interface GraphNode {
  /** Its `name` option. */
  readonly name: string | undefined;
  /** 0 with no parents, else one more than its deepest parent. */
  readonly depth: number;
  /** What its formula read when it last ran. */
  readonly parents: readonly GraphNode[];
  /** The observed signals that read it. It does not know of the others, so that they can be collected. */
  readonly children: readonly GraphNode[];
  readonly isDisposed: boolean;
  /** Runs its formula again though no source has changed: now if it is observed, else at the next read. */
  recompute(): void;
  /** Ends its subscriptions, and disposes of the effects that read it directly. It does not know of paused ones. */
  dropListeners(): void;
  /**
   * Keeps its present value for good: it leaves its parents, stops its `onWire`, ends its subscriptions and refuses
   * writes. `descendants` does the same to its children and theirs, and disposes of the effects that read any of them.
   */
  dispose(options?: { descendants?: boolean }): void;
}

/** One for each cell, so that nodes can be compared and used as keys. */
const nodes = new WeakMap<Cell, GraphNode>();

class CellNode implements GraphNode {
  private readonly cell: Cell;

  constructor(cell: Cell) {
    this.cell = cell;
  }

  get name(): string | undefined {
    return this.cell.traits?.name;
  }

  get depth(): number {
    return depthsOf([this.cell]).get(this.cell) as number;
  }

  get parents(): readonly GraphNode[] {
    return parentsOf(this.cell).map(nodeFor);
  }

  get children(): readonly GraphNode[] {
    return childrenOf(this.cell).map(nodeFor);
  }

  get isDisposed(): boolean {
    return isFrozen(this.cell);
  }

  recompute(): void {
    const cell = this.cell;
    if (cell.formula !== undefined && !isFrozen(cell)) batch(() => setFormula(cell, cell.formula));
  }

  dropListeners(): void {
    batch(() => endListeners(this.cell, true));
  }

  dispose(options?: { descendants?: boolean }): void {
    const descendants = options?.descendants === true;
    batch(() => {
      const cells = descendants ? familyOf(this.cell) : [this.cell];
      // All are brought up to date first, so that the values they keep agree with each other.
      for (const cell of cells) versionOf(cell, peek);
      for (const cell of cells) {
        if (!isFrozen(cell)) freeze(cell);
        if (cell.traits?.hook instanceof OnWire) cell.traits.hook.onUnwired();
      }
      for (const cell of cells) endListeners(cell, descendants);
    });
  }
}

function endListeners(cell: Cell, withEffects: boolean): void {
  for (const reaction of reactionsOf(cell)) {
    try {
      if (reaction instanceof SignalListener) reaction.deliverEnd();
      else if (withEffects && reaction instanceof Effect) reaction.dispose();
    } catch (error) {
      deferFailure(error);
    }
  }
}

function nodeFor(cell: Cell): GraphNode {
  const node = nodes.get(cell) ?? new CellNode(cell);
  nodes.set(cell, node);
  return node;
}

/** For debugging, and for the rare operations that reach past a signal's value. */
export function graphNode(signal: Signal<unknown>): GraphNode {
  return nodeFor(cellOf('the argument of graphNode', signal));
}
