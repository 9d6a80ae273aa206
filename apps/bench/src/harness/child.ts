import { pathToFileURL } from 'node:url';
import type { Workload } from './node-side.js';

const [path, args] = process.argv.slice(2);
const { default: workload }: { default: Workload<unknown> } = await import(pathToFileURL(path).href);
console.log(JSON.stringify(await workload(JSON.parse(args) ?? undefined)));
