import { createSystem } from 'skerry';
import { counter, logger, player, server, ticker, waiter } from '../isolates/lifetime.js';

const [scenario, settings] = process.argv.slice(2);
const { here, there, routing } = JSON.parse(settings);
const signalListeners = () => ['SIGINT', 'SIGTERM', 'SIGHUP'].map((name) => process.listenerCount(name)).join();
const system = createSystem({ threads: 2, routing });
const report = (label) => (error) => console.log(`${label}: ${error.code} ${error.message}`);

const scenarios = {
  async call() {
    console.log(await system.spawn(counter, undefined, here).call.slowly('answer'));
    console.log(`signal listeners ${signalListeners()}`);
  },
  unawaited() {
    const { channel } = system.spawn(counter, undefined, here);
    for (let n = 0; n < 100_000; n++) channel.send(n);
    const [first, second] = [here, there].map((where) => system.spawn(player, undefined, where));
    first.channel.send({ left: 300, peer: second.channel });
  },
  socket() {
    system.spawn(server, undefined, here);
  },
  async leftover() {
    await system.spawn(counter, undefined, here).ready;
    const ref = system.spawn(ticker, undefined, here);
    await ref.ready;
    await ref.stop();
  },
  async stall() {
    const ref = system.spawn(counter, undefined, { ...here, name: 'forgotten' });
    await system.open().events.last().catch(report('inbox'));
    await system.spawn(waiter, undefined, here).with({ timeout: Infinity }).call.wait().catch(report('call'));
    console.log(await ref.call.slowly('still answers'));
  },
  async logs() {
    system.failures.subscribe(() => {});
    const endings = here.placement === 'main' ? ['stop', 'throw'] : ['stop', 'throw', 'exit'];
    if (here.placement === 'dedicated') endings.push('spin');
    for (const ending of endings) {
      const done = system.open();
      const ref = system.spawn(logger, undefined, here);
      ref.call.log(ending, done.channel).catch(() => {});
      await done.events.next();
      await (ending === 'spin' ? ref.kill() : ref.exited);
    }
    system.spawn(logger, undefined, here).call.flood(5000);
  },
};
await scenarios[scenario]();
