import { parentPort } from 'node:worker_threads';

parentPort?.on('message', (n: number) => parentPort?.postMessage(2 * n));
