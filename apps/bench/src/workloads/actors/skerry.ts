import { createSystem, type IsolateDefinition } from 'skerry';
import { type ProblemName, problems, solveRate } from './problems.js';
import { Creation, Fibonacci, Skynet, Throughput } from './skerry/forking.js';
import type { Job } from './skerry/job.js';
import { Big, Mall } from './skerry/meeting.js';
import { Ping, Producer, Ring } from './skerry/passing.js';

const roots = {
  'ping-pong': Ping,
  counting: Producer,
  'thread ring': Ring,
  'fork-join throughput': Throughput,
  'fork-join creation': Creation,
  fibonacci: Fibonacci,
  big: Big,
  chameneos: Mall,
  skynet: Skynet,
};

export default async function measure(name: ProblemName): Promise<number> {
  const system = createSystem();
  const { channel, events } = system.open<number>();
  const figure = await solveRate(problems[name], problems[name].size, (size) => {
    const answer = events.next();
    const root = system.spawn(roots[name] as IsolateDefinition<unknown, Job, void>, { size, done: channel });
    return { answer, stop: () => root.stop() };
  });
  await system.shutdown();
  return figure;
}
