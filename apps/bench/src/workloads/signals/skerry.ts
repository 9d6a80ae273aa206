import { computed, effect, type Signal, type Subscription, signal, type WritableSignal } from 'skerry/reactive';
import { workloadOf } from './shapes.js';

export default workloadOf<Signal<number>, WritableSignal<number>, Subscription>({
  signal,
  computed,
  effect,
  read: (node) => node.get(),
  write: (source, value) => source.set(value),
  dispose: (subscription) => subscription.dispose(),
});
