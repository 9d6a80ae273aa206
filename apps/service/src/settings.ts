import { availableParallelism } from 'node:os';

export interface Settings {
  readonly host: string;
  readonly port: number;
  /** Threads for CPU-heavy jobs. */
  readonly workers: number;
  /** Jobs that may wait for each of them. */
  readonly queue: number;
  /** Requests a minute for each user. */
  readonly rate: number;
}

export function readSettings(env: NodeJS.ProcessEnv): Settings {
  const whole = (name: string, fallback: number, min: number, max: number): number => {
    const text = env[name];
    if (!text) return fallback;
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new RangeError(`${name} must be a whole number from ${min} to ${max}, not ${JSON.stringify(text)}`);
  };
  return {
    host: env.HOST || '127.0.0.1',
    port: whole('PORT', 3000, 0, 65_535),
    workers: whole('WORKERS', availableParallelism(), 1, 256),
    queue: whole('QUEUE', 8, 1, 1024),
    rate: whole('RATE', 600, 1, 1e9),
  };
}
