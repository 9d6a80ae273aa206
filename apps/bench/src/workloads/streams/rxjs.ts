import { filter, map, Subject, scan } from 'rxjs';
import { steps, workloadOf } from './shapes.js';

export default workloadOf<Subject<number>>({
  create: () => new Subject(),
  emit: (subject, event) => subject.next(event),
  chain: (subject) => subject.pipe(map(steps.increment), filter(steps.isEven), map(steps.triple), scan(steps.add, 0)),
});
