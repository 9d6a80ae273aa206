import { parentPort } from 'node:worker_threads';
import { checkTrade, type Trade } from '../trade.js';

let received = 0;
parentPort?.on('message', (event: Trade | null) => {
  if (event === null) parentPort?.postMessage(received);
  else checkTrade(event, 'trade', received++);
});
