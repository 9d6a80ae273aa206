import { until } from 'skerry';
import { count, createTally, worker } from './isolates.js';
import { codesOf, createLog } from './log.js';

const CALLS_AT_ONCE = 8;
const STEP = 32;

/**
 * Keeps an isolate on `node` busy in every way at once. Each strand carries 0, 1, 2… until `finish`, or until it fails.
 * It ends as `whole`, as the codes of its error, or as a description of what should never be.
 */
export async function startLoad(system, node, name) {
  const mailbox = { highWaterMark: 256 };
  const ref = system.spawn(worker, undefined, { node, name, mailbox, concurrency: 16 });
  const sink = await ref.call.openSink();
  const inbox = system.open(mailbox);
  await ref.call.feed(inbox.channel);
  const changes = createLog();
  let isFinishing = false;
  const goesOn = () => !isFinishing;
  const allOf = (count, far) =>
    far.count === count && far.strays.length === 0 ? 'whole' : JSON.stringify({ count, far });

  const strands = {
    async events({ tally, add }) {
      for await (const n of count(goesOn)) {
        add(n);
        if (!ref.channel.send(n)) await ref.channel.ready().catch(() => ref.call.events());
      }
      return allOf(tally.count, await ref.call.events());
    },
    async attachedThere({ tally, add }) {
      sink.attach(count(goesOn, () => add(tally.count))).seal();
      const far = await ref.call.total();
      return allOf(tally.count, far);
    },
    async attachedHere({ tally, add }) {
      for await (const n of inbox.events) add(n);
      return allOf(await ref.call.given(), tally);
    },
    async calls({ add }) {
      const pending = [];
      try {
        for await (const n of count(goesOn)) {
          const call = ref.call.next(n);
          call.catch(() => {});
          if (pending.push(call) === CALLS_AT_ONCE) add(await pending.shift());
        }
        for (const call of pending) add(await call);
      } finally {
        await Promise.allSettled(pending);
      }
      return 'whole';
    },
    async streamedReply({ add }) {
      for await (const n of ref.iterate.stream()) add(n);
      return isFinishing ? 'whole' : 'ended early';
    },
    async mirror({ tally, add }) {
      let last = 0;
      const { handled } = ref.signals;
      const subscription = handled.subscribe(({ value = 0 }) => {
        if (value < last) tally.strays.push(`${value} after ${last}`);
        for (; last < value; last++) add(tally.count);
      });
      await runs.events.outcome;
      const state = await until(
        handled,
        ({ status, value }) => status === 'error' || (isFinishing && value === runs.events.tally.count),
      );
      subscription.dispose();
      return state.status === 'error' ? codesOf(state.error) : 'whole';
    },
  };

  const runs = {};
  for (const [key, strand] of Object.entries(strands)) {
    const { tally, add } = createTally();
    const run = { tally, isOver: false };
    runs[key] = run;
    run.outcome = strand({ tally, add: (n) => add(n).count % 8 === 0 && changes.add() })
      .catch(codesOf)
      .then((outcome) => {
        run.isOver = true;
        changes.add();
        return tally.strays.length > 0 ? `${outcome}, with ${tally.strays}` : outcome;
      });
  }
  const outcomes = async () =>
    Object.fromEntries(await Promise.all(Object.entries(runs).map(async ([key, run]) => [key, await run.outcome])));

  return {
    ref,
    outcomes,
    /** Resolves once every strand has gone further, or has ended. */
    async advance() {
      const goals = Object.values(runs).map((run) => [run, run.tally.count + STEP]);
      await changes.until(() => goals.every(([run, goal]) => run.isOver || run.tally.count >= goal));
    },
    async finish() {
      isFinishing = true;
      await ref.call.finish().catch(() => {});
      const result = await outcomes();
      await ref.stop();
      return result;
    },
  };
}
