/** Where a stream's events go: an operator or a reader. Each method throws what no handler took. */
export interface Sink<T> {
  onEvent(event: T): void;
  onError(error: unknown): void;
  onEnd(): void;
  /** True of a reader that gives a promise or a `for await` loop its events. */
  readonly isAwaited?: boolean;
  /** For a sink that is one input of a stream and not the stream itself: that stream. */
  readonly feeds?: object;
}

/** Stands in for "no reader", which saves every operator a check on each event. */
export const NOWHERE: Sink<unknown> = { onEvent(): void {}, onError(): void {}, onEnd(): void {} };
