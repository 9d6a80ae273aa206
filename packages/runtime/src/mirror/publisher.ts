import { type Delta, type ListSignal, type Reactive, SkerryError } from 'skerry/reactive';
import { isList, isSignal, isStream } from '#reactive';
import { Attachment } from '../channel/attachment.js';
import type { ChannelHandle } from '../channel/channel.js';
import { Lanes } from '../channel/lanes.js';
import { ReactiveAttachment } from '../channel/reactive-attachment.js';
import { quote } from '../errors.js';
import type { Life } from '../isolate/life.js';
import { sendableExit } from '../isolate/mourners.js';
import type { ListUpdate, MirrorFault, MirrorKind, StateUpdate } from './protocol.js';

/** Past this many deltas, and the list's own length, a slow observer is sent the list instead. */
const FEW_DELTAS = 1024;

/** The isolate's side of a mirror of a signal or list. It never holds the isolate back: a slow observer skips ahead. */
abstract class StatePublisher<Source> extends Attachment {
  override readonly isMirror = true;
  readonly willEnd = false;
  /** An error that the source holds and the observer has yet to hear of. */
  private error: { readonly error: unknown } | undefined = undefined;
  private hasNews = false;

  constructor(
    lanes: Lanes,
    life: Life,
    protected readonly source: Source,
  ) {
    super({ lanes, owner: life, signal: undefined });
  }

  /** What brings the observer up to date. */
  protected abstract takeUpdate(): StateUpdate;

  drain(): void {}

  /** The observer gets the last state even if it has no room. */
  override cut(error: unknown): void {
    if (this.state === 'waiting' && this.hasNews) this.publish();
    super.cut(error);
  }

  protected onChange(): void {
    this.error = undefined;
    this.hasNews = true;
    if (this.state === 'flowing') this.publish();
  }

  protected onSourceError(error: unknown): void {
    this.error = { error };
    this.hasNews = true;
    if (this.state === 'flowing') this.publish();
  }

  protected onRoom(): void {
    if (this.hasNews) this.owner.enter(() => this.publish(), undefined);
  }

  protected release(): void {
    this.subscription?.dispose();
  }

  /** `publish` deals with it: a value that cannot be sent is the observer's problem, not the isolate's. */
  protected override failSender(error: unknown): void {
    throw error;
  }

  /** The observer has missed an update. */
  protected onGap(): void {}

  private publish(): void {
    this.hasNews = false;
    try {
      if (this.error) throw this.error.error;
      this.emit(this.takeUpdate());
    } catch (error) {
      this.onGap();
      this.emit({ error: this.owner.host.sendable(error) });
    }
  }
}

class SignalPublisher extends StatePublisher<Reactive<unknown>> {
  private value: unknown = undefined;

  protected start(): void {
    const onValue = (value: unknown): void => {
      this.value = value;
      this.onChange();
    };
    this.keep(this.source.subscribe(onValue, { scope: null, onError: (error) => this.onSourceError(error) }));
  }

  protected takeUpdate(): StateUpdate {
    return { value: this.value };
  }
}

class ListPublisher extends StatePublisher<ListSignal<unknown>> {
  /** None if the observer needs the whole list. */
  private deltas: Delta<unknown>[] | undefined = undefined;

  protected start(): void {
    const onDeltas = (deltas: readonly Delta<unknown>[]): void => {
      for (const delta of deltas) this.deltas?.push(delta);
      if (this.deltas && this.deltas.length > Math.max(FEW_DELTAS, this.source.size.peek())) this.deltas = undefined;
      this.onChange();
    };
    this.keep(this.source.deltas.subscribe(onDeltas, { scope: null, onError: (error) => this.onSourceError(error) }));
    this.onChange();
  }

  protected takeUpdate(): ListUpdate {
    const { deltas } = this;
    const update = deltas === undefined ? { items: this.source.peek() } : { deltas };
    this.deltas = [];
    return update;
  }

  protected override onGap(): void {
    this.deltas = undefined;
  }
}

class StreamPublisher extends ReactiveAttachment {
  override readonly isMirror = true;

  protected override failSender(error: unknown): void {
    this.emitError(error);
  }
}

function findSource(life: Life, kind: MirrorKind, name: string): unknown {
  const { api } = life;
  const member = typeof api === 'object' && api !== null ? (api as Record<string, unknown>)[name] : undefined;
  if ({ signal: isSignal, list: isList, stream: isStream }[kind](member)) return member;
  throw new SkerryError(
    'ERR_NO_SUCH_REACTIVE',
    `${quote(life.name)} has no ${kind} ${quote(name)}; return it from its setup`,
  );
}

/** Answers `OBSERVE`, in the isolate's context. */
export function publish(life: Life, kind: MirrorKind, name: string, channel: ChannelHandle): void {
  const source = findSource(life, kind, name);
  const projectError = (error: unknown): MirrorFault => {
    const { exit } = life.cell;
    if (life.exit === undefined) return { mirror: 'error', error };
    return exit === undefined
      ? { mirror: 'restart', error }
      : { mirror: 'exit', error, exit: sendableExit(life.cell, exit) };
  };
  const lanes = Lanes.open({ channels: [channel], projectError }, life);
  // The observer has left already.
  if (typeof lanes === 'number') return;
  channel.seal();
  if (kind === 'signal') new SignalPublisher(lanes, life, source as Reactive<unknown>).begin();
  else if (kind === 'list') new ListPublisher(lanes, life, source as ListSignal<unknown>).begin();
  else new StreamPublisher({ lanes, owner: life, signal: undefined }, source as Reactive<unknown>).begin();
}
