/** The items that a view's function has thrown on. They are left out of its store until they pass. */
export class FailedItems<Key> {
  private readonly failures = new Map<Key, { error: unknown; change: number }>();
  private change = 0;

  add(key: Key, error: unknown): void {
    this.failures.set(key, { error, change: this.change });
  }

  delete(key: Key): void {
    this.failures.delete(key);
  }

  /**
   * Ends a change. Tries the failures of earlier changes again, and throws the first that stands.
   * `retry` adds the key again if it fails.
   */
  settle(retry: (key: Key) => void): void {
    const change = this.change++;
    for (const [key, failure] of this.failures) {
      if (failure.change === change) throw failure.error;
      this.failures.delete(key);
      retry(key);
      const again = this.failures.get(key);
      if (again === undefined) continue;
      again.change = change;
      throw again.error;
    }
  }
}
