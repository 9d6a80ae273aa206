import { Owned } from './owned.js';
import type { ScopeNode } from './scope.js';

const linksOf = new WeakMap<ScopeNode, Set<KeepAliveLink>>();

/** One claim on a shared scope, which is disposed of with the last of them. A paused link still counts. */
export class KeepAliveLink extends Owned {
  private readonly target: ScopeNode;

  private constructor(target: ScopeNode) {
    super();
    this.target = target;
  }

  static open(target: ScopeNode, owner: ScopeNode | undefined): KeepAliveLink {
    const link = new KeepAliveLink(target).start(owner);
    if (target.isDisposed) link.dispose();
    if (link.isDisposed) return link;
    const links = linksOf.get(target) ?? new Set();
    if (!linksOf.has(target)) {
      linksOf.set(target, links);
      target.onDispose(() => {
        linksOf.delete(target);
        for (const other of links) other.dispose();
      });
    }
    links.add(link);
    return link;
  }

  protected activate(): void {}

  protected deactivate(): void {}

  protected override release(): void {
    const links = linksOf.get(this.target);
    if (links?.delete(this) && links.size === 0) this.target.dispose();
  }
}
