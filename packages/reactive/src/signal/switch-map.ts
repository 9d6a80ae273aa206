import { invalidArgument } from '../arguments.js';
import type { EventStream } from '../stream/event-stream.js';
import type { Sink } from '../stream/sink.js';
import { isStream, nodeOf, Stream } from '../stream/stream.js';
import type { StreamNode } from '../stream/stream-node.js';
import { Tap } from '../stream/tap.js';
import type { Signal } from './signal.js';
import { SignalFedNode } from './signal-fed-node.js';
import { computed, isSignal } from './signal-node.js';

export const SELECTED = 'the result of the function given to switchMap';

/** A list brings its own way of switching, so that a program with no lists bundles none of their code. */
export interface SelfSwitching {
  switchAmong(selected: Signal<unknown>): Signal<unknown>;
}

function isSelfSwitching(value: unknown): value is SelfSwitching {
  return isSignal(value) && 'switchAmong' in value;
}

/** Passes on the events of the stream that a signal holds. It outlives each of them: the signal may change again. */
class SwitchNode<T> extends SignalFedNode<unknown, T> {
  private tap: Tap<T> | undefined = undefined;
  private readonly sink: Sink<T> = {
    onEvent: (event) => this.write(event),
    onError: (error) => this.writeError(error),
    onEnd: () => {},
    feeds: this,
  };

  override get sources(): readonly StreamNode<unknown>[] {
    return this.tap === undefined ? [] : [this.tap.source];
  }

  protected onValue(selected: unknown): void {
    if (isStream(selected)) this.switchTo(nodeOf(selected as EventStream<T>));
    else this.onFailure(invalidArgument(SELECTED, 'a stream, as it was the first time', selected));
  }

  protected override onFailure(error: unknown): void {
    this.switchTo(undefined);
    super.onFailure(error);
  }

  protected override onDemand(): void {
    super.onDemand();
    this.tap?.set(this.demand, this.isHeld);
  }

  private switchTo(source: StreamNode<T> | undefined): void {
    const old = this.tap;
    if (old?.source === source) return;
    this.tap = source && new Tap(source, this.sink);
    // The new one first, so that a source that both share is not left without a reader in between.
    this.tap?.set(this.demand, this.isHeld);
    old?.cut();
  }
}

/** Flattens a signal of signals, lists or streams. One that holds an error is taken for a signal of signals. */
export function switchMap<T>(selected: Signal<Signal<T> | EventStream<T>>): Signal<T> | EventStream<T> {
  const first = tryPeek(selected);
  if (isStream(first?.value)) return new Stream<T>(new SwitchNode<T>(selected));
  if (isSelfSwitching(first?.value)) return first.value.switchAmong(selected) as Signal<T>;
  if (first !== undefined && !isSignal(first.value)) {
    throw invalidArgument(SELECTED, 'a signal or a stream', first.value);
  }
  return computed(function switchMap(): T {
    const inner = selected.get();
    if (!isSignal(inner)) throw invalidArgument(SELECTED, 'a signal, unless the first result is a stream', inner);
    return inner.get() as T;
  });
}

function tryPeek(signal: Signal<unknown>): { value: unknown } | undefined {
  try {
    return { value: signal.peek() };
  } catch {
    // The signal keeps the error, and whoever reads the result gets it.
    return undefined;
  }
}
