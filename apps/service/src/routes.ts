import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply } from 'fastify';
import type { Backend, Totals } from './backend.js';
import { EventStreams } from './event-streams.js';
import { MAX_BELOW } from './primes.js';

const MAX_STREAMS = 1000;
/** A mailbox's limit holds for one user, and there may be any number of users. */
const MAX_IN_FLIGHT = 4096;

const params = {
  type: 'object',
  required: ['user'],
  properties: { user: { type: 'string', pattern: '^[A-Za-z0-9_-]{1,64}$' } },
};
const body = {
  type: 'object',
  required: ['below'],
  properties: { below: { type: 'integer', minimum: 0, maximum: MAX_BELOW } },
};

export function createApp(backend: Backend): FastifyInstance {
  const app = Fastify({ bodyLimit: 1024, requestTimeout: 10_000, ajv: { customOptions: { coerceTypes: false } } });
  const streams = new EventStreams<Totals>((listener) => backend.watchTotals(listener));
  let inFlight = 0;
  let isDraining = false;

  function refuse(reply: FastifyReply, outcome: 'limited' | 'unavailable', wait = 1000): object {
    backend.record(outcome);
    reply.code(outcome === 'limited' ? 429 : 503).header('retry-after', Math.ceil(wait / 1000));
    return { error: outcome };
  }

  /** Answers with the user's state and the result of `work`, if both the user and the service have room. */
  async function admit(user: string, reply: FastifyReply, work?: () => Promise<object>): Promise<object> {
    if (inFlight >= MAX_IN_FLIGHT) return refuse(reply, 'unavailable');
    inFlight++;
    try {
      const visit = await backend.visit(user);
      if (!visit.allowed) return refuse(reply, 'limited', visit.wait);
      const result = work && (await work());
      backend.record('served');
      return { user, requests: visit.requests, remaining: visit.remaining, ...result };
    } catch (error) {
      if (backend.isTransient(error)) return refuse(reply, 'unavailable');
      throw error;
    } finally {
      inFlight--;
    }
  }

  app.get<{ Params: { user: string } }>('/users/:user', { schema: { params } }, (request, reply) =>
    admit(request.params.user, reply),
  );

  app.post<{ Params: { user: string }; Body: { below: number } }>(
    '/users/:user/primes',
    { schema: { params, body } },
    (request, reply) =>
      admit(request.params.user, reply, async () => ({ primes: await backend.countPrimes(request.body.below) })),
  );

  app.get('/totals', { exposeHeadRoute: false }, (request, reply) => {
    if (isDraining || streams.size >= MAX_STREAMS) return void reply.send(refuse(reply, 'unavailable'));
    reply.hijack();
    // Finds a client that vanished without closing, even while there is nothing to send.
    request.socket.setKeepAlive(true, 30_000);
    reply.raw.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store', connection: 'close' });
    reply.raw.flushHeaders();
    streams.add(reply.raw);
  });

  app.get('/health', () => ({ inFlight, streams: streams.size }));

  app.setErrorHandler((error: FastifyError, _request, reply) => {
    const status = error.statusCode ?? 500;
    if (status >= 500) console.error(error);
    reply.code(status).send({ error: status < 500 ? error.message : 'internal' });
  });

  // Closing waits for every connection, and neither an event stream nor a kept-alive one ends by itself.
  app.addHook('preClose', async () => {
    isDraining = true;
    streams.closeAll();
  });
  app.addHook('onSend', (_request, reply, _payload, done) => {
    if (isDraining) reply.header('connection', 'close');
    done();
  });

  return app;
}
