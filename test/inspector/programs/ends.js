import { createSystem } from 'skerry';
import { serveInspector } from 'skerry/inspector';
import { plain } from '../isolates.js';

// It never shuts its system down, and ends with its input.
const system = createSystem({ threads: 1 });
await system.spawn(plain).call.ping();
const inspector = await serveInspector(system, { keepAlive: process.argv[2] === 'keep' });
console.log(inspector.url);
process.on('SIGTERM', () => inspector.close());
process.stdin.resume().on('end', () => console.log('finished'));
