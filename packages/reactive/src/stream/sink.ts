/** Where a stream's events go: an operator or a reader. Each method throws what no handler took. */
export interface Sink<T> {
  onEvent(event: T): void;
  onError(error: unknown): void;
  onEnd(): void;
}

/** Stands in for "no reader", which saves every operator a check on each event. */
export const NOWHERE: Sink<unknown> = { onEvent(): void {}, onError(): void {}, onEnd(): void {} };
