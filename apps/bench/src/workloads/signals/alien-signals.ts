import { computed, effect, signal } from 'alien-signals';
import { workloadOf } from './shapes.js';

export default workloadOf<() => number, ReturnType<typeof signal<number>>, () => void>({
  signal: (value) => signal(value),
  computed,
  effect,
  read: (node) => node(),
  write: (source, value) => source(value),
  dispose: (stop) => stop(),
});
