import { start, stop } from 'nact';
import type { Start } from './nact/actor.js';
import { creation, fibonacci, throughput } from './nact/forking.js';
import { big, chameneos } from './nact/meeting.js';
import { counting, pingPong, ring } from './nact/passing.js';
import { problems, type SavinaName, solveRate } from './problems.js';

const starts: Record<SavinaName, Start> = {
  'ping-pong': pingPong,
  counting,
  'thread ring': ring,
  'fork-join throughput': throughput,
  'fork-join creation': creation,
  fibonacci,
  big,
  chameneos,
};

export default function measure(name: SavinaName): Promise<number> {
  return solveRate(problems[name], problems[name].small, (size) => {
    const system = start();
    return { answer: new Promise((done) => starts[name](system, size, done)), stop: () => stop(system) };
  });
}
