import type { Channel } from '../api/channel.js';
import type { Context, Group, Isolate, SpawnOptions } from '../api/isolate.js';
import type { Ref } from '../api/ref.js';
import type { ChannelHandle } from '../channel/channel.js';
import { codeOf } from '../errors.js';
import { defineIsolate } from '../isolate/definition.js';
import type { Ledger, Receiver, Run } from './ledger.fixture.js';
import type { Random } from './random.js';
import type { Simulation } from './simulation.js';

export interface Numbered {
  id: number;
  padding?: string;
}

/** A receiver's number in the ledger, and the ways to it. An inbox has no ref. */
export interface Target {
  index: number;
  channel: Channel<Numbered>;
  ref?: Ref<Numbered, Api>;
}

interface Api {
  perform(id: number, deed: Deed | undefined, target: Target): Promise<{ id: number; spawned?: Target }>;
}

export type Deed = 'send' | 'poison' | 'attach' | 'seal' | 'call' | 'spawn' | 'stop' | 'kill' | 'watch' | 'ready';

interface Stage {
  simulation: Simulation;
  ledger: Ledger;
  random: Random;
  poolSize: number;
}

/** All simulated threads share this module, which lets every actor write to one ledger. */
export const stage = {} as Stage;

export const planted = (): Error => Object.assign(new Error('planted'), { code: 'PLANTED' });

/** Does random deeds on behalf of the program or of one run of an isolate. */
export class Actor {
  /** Its sources to this receiver are kept quiet across its restarts, and so may be cut with no error. */
  quietTo = -1;
  private group: Group | undefined;

  constructor(
    private readonly context: Context,
    readonly run: Run,
  ) {}

  do(deed: Deed, target: Target): Target | undefined {
    const { ledger, random } = stage;
    const to = ledger.receivers[target.index];
    const { channel, ref } = target;
    if (deed === 'spawn') return this.spawn(random.chance(0.5) ? target : undefined);
    if (deed === 'send') for (let left = 1 + random.below(4); left > 0; left--) this.send(target, false);
    else if (deed === 'poison') this.send(target, ref !== undefined);
    else if (deed === 'attach') this.attach(target, false);
    else if (deed === 'call') this.call(target, undefined, target);
    else {
      ledger.note(`${this.run.name} does ${deed} ${to.name}`);
      if (deed === 'seal') {
        channel.seal();
        to.isSealed ||= ledger.isReal && !this.run.isOver;
      } else if (deed === 'ready') {
        ledger.expectSettled(`ready of ${to.name}`, this.run, ref?.ready ?? Promise.resolve());
        if (ref) ledger.expectSettled(`room in ${to.name}`, this.run, channel.ready());
      } else if (ref) this.watch(target, deed === 'watch' ? ref.exited : ref[deed]());
    }
    return undefined;
  }

  call(callee: Target, deed: Deed | undefined, target: Target, onSpawned?: (target: Target) => void): void {
    const { ledger } = stage;
    if (callee.ref === undefined) return;
    const id = ledger.send({ kind: 'call', to: ledger.receivers[callee.index], from: this.run, seal: 'unknown' });
    if (id < 0) return;
    const message = ledger.messages[id];
    const settle = (isRight: boolean, outcome: string): void => {
      message.isSettled = true;
      ledger.note(`call ${id} gives ${outcome}`);
      ledger.check(isRight, 'calls settle', `${id} (${message.route}) gave ${outcome}`);
    };
    callee.ref.call.perform(id, deed, target).then(
      (reply) => {
        settle(reply.id === id && message.deliveries === 1, `reply ${reply.id}`);
        if (reply.spawned) onSpawned?.(reply.spawned);
      },
      (error) => settle(['ERR_ISOLATE_EXITED', 'PLANTED'].includes(codeOf(error) as string), String(error)),
    );
  }

  watch({ index }: Target, exited: Ref['exited']): void {
    const { ledger } = stage;
    const receiver = ledger.receivers[index];
    ledger.expectSettled(`exit of ${receiver.name}`, this.run, exited);
    void exited.then((exit) => {
      if (!ledger.isReal) return;
      ledger.note(`${this.run.name} sees ${receiver.name} ${exit.reason}`);
      receiver.exit ??= exit;
      const detail = `${receiver.name} both ${receiver.exit.reason} and ${exit.reason}`;
      ledger.check(receiver.exit.reason === exit.reason, 'one exit', detail);
    });
  }

  /** `isHeld`: a setup may attach to a channel in its arguments after the seal. */
  attach({ index, channel }: Target, isHeld: boolean): void {
    const { ledger, random, simulation } = stage;
    const to = ledger.receivers[index];
    const length = 1 + random.below(5);
    const source = { name: `source ${ledger.trace.length} of ${this.run.name}`, length, sent: 0, arrived: 0 };
    const seal = isHeld ? 'unknown' : this.sealOf({ index, channel });
    // One that is stopping may refuse the whole source, which is then a dead letter.
    const isOpen = seal === 'before' && (channel as ChannelHandle).flags === 0;
    const items = Array.from({ length }, (_, item) => item);
    async function* slowly(): AsyncGenerator<number> {
      for (const item of items) yield await simulation.sleep(random.below(4)).then(() => item);
    }
    ledger.note(`attach ${source.name} to ${to.name}, ${length} long`);
    channel
      .compose(() => ({ id: ledger.send({ kind: 'event', to, from: this.run, seal, source }) }))
      .attach(random.chance(0.4) ? items : slowly());
    const isTaken = isOpen && !this.run.isOver && index !== this.quietTo && !this.restartsWith(to);
    if (isTaken && ledger.isReal) to.sources.push(source);
  }

  spawn(out: Target | undefined): Target {
    const { ledger, random, poolSize } = stage;
    const policy = random.pick(['stop', 'resume', 'restart', 'restart', 'escalate', 'group', 'group'] as const);
    const index = ledger.addReceiver('n', this.run.of, policy === 'restart' || policy === 'group');
    const { name, restarts } = ledger.receivers[index];
    const options: SpawnOptions = {
      placement: random.pick(['pool', 'pool', 'dedicated', 'main', random.below(poolSize)] as const),
      concurrency: random.pick([1, 1, 3]),
      mailbox: { highWaterMark: random.pick([1, 3, 4096]) },
      ...(random.chance(0.5) && { name }),
    };
    const restart = { max: random.pick([0, 1, 2, 5]), minDelay: 1 + random.below(4) };
    const args = { index, out };
    let ref: Ref<Numbered, Api>;
    if (policy === 'group') {
      this.group ??= this.context.group({ strategy: random.pick(['one-for-all', 'rest-for-one'] as const), restart });
      ref = this.group.spawn(node, args, options);
    } else ref = this.context.spawn(node, args, { ...options, onFailure: policy, ...(restarts && { restart }) });
    const output = out ? `, out ${ledger.receivers[out.index].name}` : '';
    ledger.note(`${this.run.name} spawns ${name} as ${ref.name}: ${policy}, on ${options.placement}${output}`);
    return { index, channel: ref.channel, ref };
  }

  /** A restart ends the run's own sources and its descendants' with no error: the next run makes them anew. */
  private restartsWith(receiver: Receiver): boolean {
    for (let above = this.run.of; above; above = above.parent) if (above === receiver) return receiver.restarts;
    return false;
  }

  private sealOf({ index, channel }: Target): 'before' | 'after' | 'unknown' {
    if (stage.ledger.receivers[index].isSealed) return 'after';
    return channel.isSealed ? 'unknown' : 'before';
  }

  private send(target: Target, isPoison: boolean): void {
    const { ledger, random } = stage;
    const to = ledger.receivers[target.index];
    const id = ledger.send({ kind: 'event', to, from: this.run, seal: this.sealOf(target) }, isPoison);
    target.channel.send(random.chance(0.1) ? { id, padding: 'x'.repeat(600) } : { id });
  }
}

interface Args {
  index: number;
  out: Target | undefined;
}

function setUp(self: Isolate<Numbered>, { index, out }: Args): Api | Promise<Api> {
  const { ledger, random, simulation } = stage;
  const receiver = ledger.receivers[index];
  const thread = simulation.currentThread ?? -1;
  const run: Run = { name: `${receiver.name}.${receiver.runs.length}`, thread, of: receiver, hooks: 0, isOver: false };
  const actor = new Actor(self, run);
  if (receiver.restarts && out) actor.quietTo = out.index;
  if (ledger.isReal) receiver.runs.push(run);
  ledger.note(`${run.name} begins`);
  self.signal.addEventListener('abort', () => {
    ledger.note(`${run.name} is over`);
    run.isOver = true;
  });
  self.onStop((exit) => {
    ledger.note(`${run.name} runs its hook, ${exit.reason}`);
    ledger.check(++run.hooks === 1 && exit.reason !== 'killed', 'hooks once', `${run.name}, ${exit.reason}`);
    if (exit.reason === 'completed') ledger.checkWhole(receiver);
    return random.chance(0.3) ? simulation.sleep(random.below(4)) : undefined;
  });

  const failsOnCut = random.chance(0.3);
  const onError = (error: unknown): void => {
    ledger.note(`${run.name} hears ${codeOf(error)}`);
    if (ledger.isReal) receiver.errors++;
    if (failsOnCut) throw error;
  };
  const onEvent = ({ id }: Numbered): Promise<void> | undefined => {
    if (!ledger.isReal) return;
    const message = ledger.messages[id];
    ledger.deliver(id, receiver);
    if (message.isPoison) throw planted();
    if (random.chance(0.7)) return;
    message.busyOn = thread;
    return simulation.sleep(random.below(4)).then(() => {
      message.busyOn = undefined;
    });
  };
  self.receive(onEvent, { onError });

  const finish = (): Api => {
    if (out) actor.attach(out, true);
    if (random.chance(0.07)) throw planted();
    return {
      async perform(id, deed, target) {
        ledger.deliver(id, receiver);
        if (random.chance(0.2)) await simulation.sleep(random.below(4));
        if (random.chance(0.05)) throw planted();
        return { id, spawned: deed && ledger.isReal ? actor.do(deed, target) : undefined };
      },
    };
  };
  return random.chance(0.3) ? simulation.sleep(random.below(4)).then(finish) : finish();
}

const node = defineIsolate<Numbered, Args, Api>(import.meta.url, 'node', setUp);
