import { ERLANG, erlangSide } from '../harness/erlang-side.js';
import { nodeSide } from '../harness/node-side.js';
import type { Row, Suite } from '../harness/row.js';
import { type ProblemName, problems } from '../workloads/actors/problems.js';

const SAVINA = (Object.keys(problems) as ProblemName[]).filter((name) => name !== 'skynet');

const common = (name: ProblemName) => ({
  unit: problems[name].unit,
  skerry: nodeSide('skerry', 'actors/skerry', name),
});

function besideErlang(name: ProblemName, target?: number, flags?: readonly string[]): Row {
  const { small, size, answer, operations } = problems[name];
  const erlang = erlangSide('actors', [name, small, size, answer(size), operations(size)], flags);
  return { ...common(name), name: `${name}, beside Erlang`, target, peers: [erlang], needs: ERLANG };
}

const erlang = SAVINA.map((name) => besideErlang(name, name === 'thread ring' ? 1 : undefined));
const nact = SAVINA.map((name) => ({
  ...common(name),
  name: `${name}, beside nact`,
  peers: [nodeSide('nact', 'actors/nact', name)],
}));
// Erlang's default limit is 262,144 processes.
const skynet = { ...besideErlang('skynet', 1, ['+P', '2000000']), name: 'Skynet, 1,000,000 leaves' };

export default {
  rows: [...erlang, ...nact, skynet],
  means: [
    { name: 'Savina beside Erlang, geometric mean', rows: erlang, target: 1 },
    { name: 'Savina beside nact, geometric mean', rows: nact, target: 5 },
  ],
} satisfies Suite;
