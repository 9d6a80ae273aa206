import { parentPort, workerData } from 'node:worker_threads';
import { checker } from './payloads.js';

const { check, received } = checker(workerData);
parentPort?.on('message', (event) => (event === null ? parentPort?.postMessage(received()) : check(event)));
