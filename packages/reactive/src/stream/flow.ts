import type { EventStream } from './event-stream.js';
import { nodeOf } from './stream.js';
import type { StreamNode } from './stream-node.js';

/** Holds the stream and, while it is wired, its sources, until the returned function is called. Emitters go on. */
export function hold(stream: EventStream<unknown>): () => void {
  let node: StreamNode<unknown> | undefined = nodeOf(stream);
  node.addHolds(1);
  return () => {
    const held = node;
    node = undefined;
    held?.addHolds(-1);
  };
}

function someUpstream(stream: EventStream<unknown>, test: (node: StreamNode<unknown>) => boolean): boolean {
  // Iterating a set visits what is added meanwhile, and each node once however many paths lead to it.
  const nodes = new Set([nodeOf(stream)]);
  for (const node of nodes) {
    if (test(node)) return true;
    for (const source of node.sources) nodes.add(source);
  }
  return false;
}

/** Does any of its events come from `source`? True of `source` itself, and still true once `source` has ended. */
export function isFedBy(stream: EventStream<unknown>, source: EventStream<unknown>): boolean {
  const wanted = nodeOf(source);
  return someUpstream(stream, (node) => node === wanted);
}

/** Is an async step anywhere upstream still working on an event it took? */
export function isBusy(stream: EventStream<unknown>): boolean {
  return someUpstream(stream, (node) => node.isWorking);
}

/** Will it end with no further outside input? Iterables and promises count as ending; live emitters and feeds do not. */
export function isBoundToEnd(stream: EventStream<unknown>): boolean {
  return nodeOf(stream).isBoundToEnd;
}
