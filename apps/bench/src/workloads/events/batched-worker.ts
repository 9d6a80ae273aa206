import { parentPort } from 'node:worker_threads';
import { checkTrade, type Trade } from '../trade.js';

let received = 0;
parentPort?.on('message', (batch: Trade[] | null) => {
  if (batch === null) parentPort?.postMessage(received);
  else for (const event of batch) checkTrade(event, 'trade', received++);
});
