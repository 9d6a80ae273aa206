import { workerData } from 'node:worker_threads';
import { defineTask } from 'skerry';

if (workerData?.skerryThread || workerData?.skerryTasks) throw new Error('not on this thread');

export const broken = defineTask(import.meta.url, 'broken', (n) => n);
