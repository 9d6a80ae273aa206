import { SerialNode } from './serial-node.js';

/** A source that listens to something else only while it is wired. It cannot wait for a slow reader. */
export class SourceNode<T> extends SerialNode<T> {
  private readonly start: (node: SerialNode<T>) => () => void;
  private stop: (() => void) | undefined = undefined;
  private isSwitching = false;

  /** `start` runs on the first reader, and what it returns after the last. Neither may throw. */
  constructor(start: (node: SerialNode<T>) => () => void) {
    super();
    this.start = start;
  }

  protected override onDemand(): void {
    if (this.isSwitching) return;
    this.isSwitching = true;
    try {
      // A loop, because starting or stopping may run a listener that comes or goes.
      while (this.isWired !== (this.stop !== undefined)) {
        const stop = this.stop;
        this.stop = undefined;
        if (stop === undefined) this.stop = this.start(this);
        else stop();
      }
    } finally {
      this.isSwitching = false;
    }
  }
}
