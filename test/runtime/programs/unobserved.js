import { createSystem } from 'skerry';
import { faulty, plain } from '../isolates/basics.js';

const [placement, fault] = process.argv.slice(2);
const system = createSystem({ threads: 1 });
system.deadLetters.subscribe(() => {});
system.spawn(faulty, { fault }, { placement, name: 'billing' }).channel.send(1);
console.log(await system.spawn(plain, undefined, { placement, name: 'neighbour' }).call.name());
