/** A thread cannot keep a deadline while it is blocked, so a worker leaves a copy of each with the main thread. */

export interface Deadline {
  readonly slot: number;
  readonly generation: number;
  /** That of the hooks ends with them. That of an order ends with the isolate. */
  readonly kind: 'stop' | 'kill' | 'hooks';
  /** None to call it off. */
  readonly delay: number | undefined;
  /** The failure that the hooks follow, which would be lost with the thread. */
  readonly failure?: unknown;
}

/** None on the main thread, which nothing could end. */
export let backstop: ((deadline: Deadline) => void) | undefined;

export function setBackstop(post: (deadline: Deadline) => void): void {
  backstop = post;
}
