import { BUFFER_LIMIT, bufferFull } from '../buffer-limit.js';
import { Queue } from '../queue.js';
import { Fault } from './fault.js';

/** Events from a source that could not wait. Past the limit they are dropped, and one error stands for each gap. */
export class EventBuffer<T> extends Queue<T | Fault> {
  private readonly reader: string;
  private isInGap = false;

  constructor(reader: string) {
    super();
    this.reader = reader;
  }

  offer(item: T | Fault): void {
    if (this.size < BUFFER_LIMIT) {
      this.isInGap = false;
      this.push(item);
    } else if (!this.isInGap) {
      this.isInGap = true;
      this.push(new Fault(bufferFull(this.reader, 'read faster, or use a source that can wait, such as from()')));
    }
  }
}
