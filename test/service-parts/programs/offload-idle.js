import { createSystem } from 'skerry';
import { caller, exit } from '../isolates/tasks.js';

const system = createSystem({ threads: 1, callTimeout: Infinity });
console.log(await system.offload(exit).catch((error) => error.code));
system.spawn(caller).call.echo('done').then(console.log);
