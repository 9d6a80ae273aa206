import { codeOf } from '../errors.js';
import { Actor, type Deed, type Numbered, stage, type Target } from './actors.fixture.js';
import { Ledger } from './ledger.fixture.js';
import { Random } from './random.js';
import { createSimulation, type Simulation } from './simulation.js';

const COMMON: Deed[] = ['send', 'send', 'attach', 'attach', 'call', 'spawn', 'spawn', 'watch', 'ready'];
const RARE: Deed[] = ['poison', 'poison', 'seal', 'stop', 'kill'];
/** Nothing in the model takes long, so any other failure, a timeout above all, is the runtime's. */
const EXPECTED = ['PLANTED', 'ERR_THREAD_DIED', 'ERR_SOURCE_CUT', 'ERR_CHILD_FAILED'];
/** Longer than all the model's sleeps and backoffs, and shorter than any deadline. */
const CALM = 2000;

/** One random program. */
class Scenario {
  private readonly program: Actor;
  private readonly targets: Target[] = [];
  /** Each seed leaves some deeds out, so that the others go deeper. */
  private readonly deeds: Deed[];
  private readonly killChance: number;

  constructor(
    private readonly simulation: Simulation,
    private readonly ledger: Ledger,
    private readonly random: Random,
  ) {
    const { system } = simulation;
    this.program = new Actor(system, { name: 'main', thread: 0, hooks: 0, isOver: false });
    this.deeds = [...COMMON, ...RARE.filter(() => random.chance(0.6))];
    this.killChance = random.pick([0, 0.05, 0.15, 0.3]);
    system.deadLetters.subscribe((letter) => ledger.deadLetter(letter));
    system.failures.subscribe(({ isolate, error }) => {
      ledger.note(`${isolate} failed: ${codeOf(error)}`);
      ledger.check(EXPECTED.includes(codeOf(error) as string), 'no stray failure', `${isolate}: ${error}`);
    });
  }

  async play(): Promise<void> {
    const { simulation, ledger, random, program } = this;
    this.openInbox();
    this.add(program.spawn(this.targets[0]));
    for (let left = 10 + random.below(30); left > 0; left--) {
      this.act();
      await this.letRun();
    }
    const ending = random.pick(['seal', 'stop', 'shutdown'] as const);
    if (random.chance(0.5)) {
      await simulation.advance(CALM);
      ledger.checkCallsSettled();
    }
    ledger.note(`the ending: ${ending}`);
    if (ending !== 'shutdown') await this.endEach(ending);
    const shutdown = simulation.system.shutdown();
    await this.disturb();
    const start = simulation.now;
    await simulation.runUntil(shutdown);
    ledger.check(simulation.now - start < CALM, 'isolates exit', `the shutdown took ${simulation.now - start} ms`);
    this.checkExits();
    ledger.checkBalance();
  }

  private async endEach(ending: 'seal' | 'stop'): Promise<void> {
    const { simulation, ledger, program, targets } = this;
    // Replies that are on their way may bring more isolates.
    for (let done = 0; done < targets.length; ) {
      for (; done < targets.length; done++) program.do(targets[done].ref ? ending : 'seal', targets[done]);
      await this.disturb();
      await simulation.advance(CALM);
    }
    // Isolates that hold each other's channels open may rightly wait for ever.
    if (ending === 'seal')
      for (const target of targets) if (!ledger.receivers[target.index].exit) program.do('stop', target);
    await simulation.advance(CALM);
    this.checkExits();
    ledger.check(simulation.liveChannels.length === 0, 'no slot left', simulation.liveChannels.join());
  }

  private checkExits(): void {
    const { ledger } = this;
    for (const { index, ref } of this.targets) {
      const { name, exit } = ledger.receivers[index];
      if (ref) ledger.check(exit !== undefined, 'isolates exit', `${name} has no exit`);
    }
    ledger.checkRunsOver();
    ledger.checkCallsSettled();
  }

  private act(): void {
    const { random, program, targets } = this;
    if (random.chance(this.killChance)) this.killThread();
    const deed = random.pick(this.deeds);
    // Races need several deeds on the same few isolates.
    const cast = random.chance(0.5) ? targets.slice(-3) : targets;
    const [actor, target] = [random.pick(cast), random.pick(cast)];
    if (actor.ref && random.chance(0.6)) program.call(actor, deed, target, (spawned) => this.add(spawned));
    else this.add(program.do(deed, target));
  }

  private async letRun(): Promise<void> {
    const { simulation, random } = this;
    if (random.chance(0.1)) await simulation.advance(random.below(6));
    else if (random.chance(0.7)) await simulation.step(random.below(16));
    if (random.chance(0.3)) simulation.jump(random.below(4));
  }

  private async disturb(): Promise<void> {
    await this.letRun();
    if (this.random.chance(this.killChance * 3)) this.killThread();
  }

  private killThread(): void {
    const { simulation, ledger, random } = this;
    if (simulation.threads.length === 0) return;
    const thread = random.pick(simulation.threads);
    const afterFrames = random.chance(0.6) ? random.below(8) : undefined;
    ledger.note(`kill thread ${thread}${afterFrames === undefined ? '' : ` after ${afterFrames} frames`}`);
    if (afterFrames !== undefined) ledger.midStepKills++;
    simulation.killThread(thread, { afterFrames });
  }

  private add(target: Target | undefined): void {
    if (target?.ref === undefined) return;
    this.targets.push(target);
    this.program.watch(target, target.ref.exited);
  }

  private openInbox(): void {
    const { simulation, ledger, random } = this;
    const index = ledger.addReceiver('inbox', undefined, false);
    const receiver = ledger.receivers[index];
    const { channel, events } = simulation.system.open<Numbered>({ highWaterMark: random.pick([2, 4096]) });
    events.subscribe(({ id }) => ledger.deliver(id, receiver), {
      onError: (error) => ledger.note(`${receiver.name} hears error ${++receiver.errors}, ${codeOf(error)}`),
      onEnd: () => ledger.checkWhole(receiver),
    });
    this.targets.push({ index, channel });
  }
}

/** Plays the program that `seed` stands for, and returns what happened. */
export async function playSeed(seed: number): Promise<Ledger> {
  // The program's chance is apart from the platform's.
  const random = new Random(~seed);
  const poolSize = 1 + random.below(3);
  const simulation = createSimulation({ seed, threads: poolSize, maxSteps: 50_000 });
  const ledger = new Ledger(simulation);
  Object.assign(stage, { simulation, ledger, random, poolSize });
  try {
    await new Scenario(simulation, ledger, random).play();
  } catch (error) {
    ledger.violations.push(`no crash: ${(error as Error).stack}`);
  } finally {
    simulation.dispose();
  }
  return ledger;
}
