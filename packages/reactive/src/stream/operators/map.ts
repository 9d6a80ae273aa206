import type { StreamNode } from '../stream-node.js';
import { Operator } from './operator.js';

export class MapOperator<In, Out> extends Operator<In, Out> {
  private readonly project: (event: In) => Out;

  constructor(source: StreamNode<In>, project: (event: In) => Out) {
    super(source);
    this.project = project;
  }

  onEvent(event: In): void {
    const project = this.project;
    let result: Out;
    try {
      result = project(event);
    } catch (error) {
      this.onError(error);
      return;
    }
    this.out.onEvent(result);
  }
}
