import { availableParallelism } from 'node:os';
import autocannon from 'autocannon';

const ROUTES = {
  cheap: {
    connections: 64,
    requests: Array.from({ length: 100 }, (_, n) => ({ path: `/users/u${n}` })),
    verifyBody: (body: unknown) => String(body).includes('"requests":'),
  },
  heavy: {
    // Enough to keep every worker busy, and too few to fill a queue.
    connections: 2 * availableParallelism(),
    requests: [
      {
        method: 'POST' as const,
        path: '/users/heavy/primes',
        headers: { 'content-type': 'application/json' },
        body: '{"below":200000}',
      },
    ],
    verifyBody: (body: unknown) => String(body).includes('"primes":17984}'),
  },
};

export type Route = keyof typeof ROUTES;

/** Requests a second. It throws unless every answer was right, so refusing work gains a side nothing. */
export async function load(url: string, route: Route, duration: number): Promise<number> {
  // A run ends at a sample, and by default those are a second apart.
  const options = { url, ...ROUTES[route], duration: duration / 1000, sampleInt: 100 };
  const result = await autocannon(options);
  const { non2xx, errors, mismatches } = result;
  if (non2xx + errors + mismatches > 0) throw new Error(JSON.stringify({ non2xx, errors, mismatches }));
  return (1000 * result['2xx']) / (result.finish.getTime() - result.start.getTime());
}
