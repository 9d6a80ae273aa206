import { type Emitter, emitter } from 'skerry/reactive';
import { steps, workloadOf } from './shapes.js';

export default workloadOf<Emitter<number>>({
  create: () => emitter(),
  emit: (subject, event) => subject.emit(event),
  chain: (subject) => subject.map(steps.increment).filter(steps.isEven).map(steps.triple).scan(steps.add, 0),
});
