import { InvalidArgumentError, Option } from 'commander';
import { MAX_POOL_THREADS } from '../../../packages/runtime/src/limits.js';

export function wholeNumber(least: number, most = Infinity): (text: string) => number {
  const range = most === Infinity ? `${least} or more` : `from ${least} to ${most}`;
  return (text) => {
    const value = Number(text);
    if (/^\d+$/.test(text) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give a whole number, ${range}.`);
  };
}

export function threadsOption(): Option {
  return new Option('--threads <n>', 'pool threads (default: SKERRY_THREADS, or one for each CPU)').argParser(
    wholeNumber(1, MAX_POOL_THREADS),
  );
}
