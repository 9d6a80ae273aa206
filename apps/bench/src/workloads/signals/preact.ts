import { computed, effect, type ReadonlySignal, type Signal, signal } from '@preact/signals-core';
import { workloadOf } from './shapes.js';

export default workloadOf<ReadonlySignal<number>, Signal<number>, () => void>({
  signal,
  computed,
  effect,
  read: (node) => node.value,
  write: (source, value) => {
    source.value = value;
  },
  dispose: (stop) => stop(),
});
