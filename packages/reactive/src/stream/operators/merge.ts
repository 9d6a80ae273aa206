import { Confluence } from './confluence.js';

export class MergeOperator<T> extends Confluence<T, T> {
  protected onInput(event: T): void {
    this.send(event);
  }
}
