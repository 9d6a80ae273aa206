import { Owned } from './owned.js';
import { routeError } from './route-error.js';
import type { ScopeNode } from './scope.js';

/** A member of a scope that only reports the scope's pauses, so scopes without hooks pay nothing for them. */
export class PauseHook extends Owned {
  private readonly moment: 'pause' | 'resume';
  private readonly hook: () => void;

  constructor(scope: ScopeNode, moment: 'pause' | 'resume', hook: () => void) {
    super();
    this.moment = moment;
    this.hook = hook;
    // Starting out in the scope's state is no change to report.
    this.state = scope.state;
  }

  protected activate(): void {
    if (this.moment === 'resume') this.tell();
  }

  protected deactivate(isFinal: boolean): void {
    if (this.moment === 'pause' && !isFinal) this.tell();
  }

  private tell(): void {
    try {
      this.owner?.run(this.hook);
    } catch (error) {
      routeError(error, this.owner);
    }
  }
}
