import { Queue } from '../../queue.js';
import { Fault } from '../fault.js';
import type { StreamNode } from '../stream-node.js';
import { PacedOperator } from './paced-operator.js';

const UNSETTLED = Symbol('unsettled');

type Project<In, Out> = (event: In, request: { readonly signal: AbortSignal }) => Out | PromiseLike<Out>;

class Job<Out> {
  result: Out | Fault | typeof UNSETTLED = UNSETTLED;
  private controller: AbortController | undefined = undefined;

  /** Made when it is asked for: a signal costs more than all the rest of a job. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    return this.controller.signal;
  }

  abort(): void {
    if (this.result !== UNSETTLED) return;
    this.controller ??= new AbortController();
    this.controller.abort();
  }
}

export class MapAsyncOperator<In, Out> extends PacedOperator<In, Out> {
  private readonly project: Project<In, Out>;
  private readonly concurrency: number;
  /** A finished job counts until it is sent, or results would pile up behind a slow one. */
  private jobs = new Queue<Job<Out>>();

  constructor(source: StreamNode<In>, project: Project<In, Out>, concurrency: number) {
    super(source, 'mapAsync');
    this.project = project;
    this.concurrency = concurrency;
  }

  protected get hasStarted(): boolean {
    return this.jobs.size > 0;
  }

  protected get isFull(): boolean {
    return this.jobs.size >= this.concurrency;
  }

  protected step(): boolean {
    const oldest = this.jobs.peek();
    if (oldest !== undefined && oldest.result !== UNSETTLED) {
      this.jobs.shift();
      if (oldest.result instanceof Fault) this.out.onError(oldest.result.error);
      else this.out.onEvent(oldest.result);
      return true;
    }
    if (this.isFull || this.waiting.size === 0) return false;
    this.begin(this.waiting.shift());
    return true;
  }

  protected dropStarted(): void {
    // Set aside first: an abort listener may subscribe again and begin new jobs.
    const dropped = this.jobs;
    this.jobs = new Queue();
    while (dropped.size > 0) dropped.shift().abort();
  }

  private begin(event: In | Fault): void {
    const job = new Job<Out>();
    this.jobs.push(job);
    if (event instanceof Fault) {
      job.result = event;
      return;
    }
    const settle = (result: Out | Fault): void => {
      job.result = result;
      if (this.jobs.peek() === job) this.advance();
    };
    const project = this.project;
    try {
      void Promise.resolve(project(event, job)).then(settle, (error) => settle(new Fault(error)));
    } catch (error) {
      job.result = new Fault(error);
    }
  }
}
