import { type Cell, FRESH, IN_DOUBT, type Link } from './nodes.js';
import { enqueue } from './queue.js';

/** Where the walk goes on after a branch. No user code runs during a walk, so one array serves them all. */
const branches: Link[] = [];

/** Puts everything below `cell` in doubt, and queues the watchers there. */
export function markConsumers(cell: Cell): void {
  let link = cell.firstConsumer;
  // The top of `branches`. Kept here, a fan of plain chains never touches the array.
  let resume: Link | undefined;
  while (link !== undefined) {
    const consumer = link.cell;
    let next = link.nextConsumer;
    if (consumer === undefined) {
      enqueue(link.watcher as NonNullable<Link['watcher']>);
    } else if (consumer.state === FRESH) {
      consumer.state = IN_DOUBT;
      if (next !== undefined) {
        if (resume !== undefined) branches.push(resume);
        resume = next;
      }
      next = consumer.firstConsumer;
    }
    if (next === undefined) {
      next = resume ?? branches.pop();
      resume = undefined;
    }
    link = next;
  }
}

/** Does for one link what a write to its source would have done, had the link been wired then. */
export function markLink({ cell, watcher }: Link): void {
  if (watcher !== undefined) {
    enqueue(watcher);
  } else if (cell?.state === FRESH) {
    cell.state = IN_DOUBT;
    markConsumers(cell);
  }
}
