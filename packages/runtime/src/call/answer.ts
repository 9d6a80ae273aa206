import { SkerryError } from 'skerry/reactive';
import type { ChannelHandle } from '../channel/channel.js';
import { explainSend, quote } from '../errors.js';
import type { Life } from '../isolate/life.js';
import type { MirrorKind } from '../mirror/protocol.js';
import { publish } from '../mirror/publisher.js';
import type { Host } from '../thread/host.js';
import { Kind } from '../wire/frame.js';
import type { CallQueue, IncomingCall } from './incoming.js';
import { BEGIN, isService, OBSERVE, PULL, RETURN } from './services.js';

type Method = (...args: unknown[]) => unknown;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** Its own functions and its class's, but not those that every object has. */
function findMethod(api: unknown, name: string): Method | undefined {
  if (typeof api !== 'object' || api === null) return undefined;
  const method = (api as Record<string, unknown>)[name];
  if (typeof method !== 'function') return undefined;
  const isInherited = name === 'constructor' || method === (Object.prototype as Record<string, unknown>)[name];
  return isInherited ? undefined : (method as Method);
}

function noSuchMethod(life: Life, name: string): SkerryError {
  const advice =
    life.phase === 'listening'
      ? 'its setup is waiting on events and has returned no methods yet; use self.receive, and return them'
      : 'return it from its setup';
  return new SkerryError('ERR_NO_SUCH_METHOD', `${quote(life.name)} has no method ${quote(name)}; ${advice}`);
}

export function rejectCall(host: Host, call: IncomingCall, error: unknown): void {
  if (call.state === 'over') return;
  call.state = 'over';
  host.post(call.from, Kind.Reject, 0, 0, call.id, host.sendable(error));
}

function reply(life: Life, call: IncomingCall, result: unknown): void {
  if (call.state === 'over') return;
  const wire = life.host.wireTo(call.from);
  try {
    if (result === undefined) wire.signal(Kind.Reply, 0, 0, call.id);
    else {
      wire.stage(result);
      wire.commit(Kind.Reply, 0, 0, call.id);
    }
    call.state = 'over';
  } catch (error) {
    rejectCall(
      life.host,
      call,
      explainSend(
        error,
        'result',
        `the caller of ${isService(call.method) ? 'a generator' : `${call.method}()`} on ${quote(life.name)}`,
      ),
    );
  }
}

function invoke(life: Life, name: string, args: readonly unknown[]): unknown {
  const { api } = life;
  const method = findMethod(api, name);
  if (method === undefined) throw noSuchMethod(life, name);
  return args.length === 1 ? method.call(api, args[0]) : method.call(api, ...args);
}

function invokeCalled(life: Life, call: IncomingCall): unknown {
  const { tracing } = life.host;
  if (tracing === undefined) return invoke(life, call.method, call.args);
  // Bound, because a closure here would cost every call an allocation.
  return tracing.answer(life, call, invoke.bind(undefined, life, call.method, call.args));
}

function serve(life: Life, call: IncomingCall): unknown {
  const { method, args } = call;
  if (method === PULL) return life.sessions.pull(call, args[0] as number);
  if (method === RETURN) return life.sessions.return(args[0] as number);
  if (method === OBSERVE) return publish(life, args[0] as MirrorKind, args[1] as string, args[2] as ChannelHandle);
  if (method !== BEGIN) throw noSuchMethod(life, method);
  const [session, thread, name, ...rest] = args as [number, number, string, ...unknown[]];
  return life.sessions.begin(call, session, thread, name, () => invoke(life, name, rest));
}

/** Runs a call, in the isolate's context. What its method throws rejects that call alone. */
export function answer(life: Life, calls: CallQueue, call: IncomingCall): void {
  life.currentCall = call;
  try {
    const result = isService(call.method) ? serve(life, call) : invokeCalled(life, call);
    if (isThenable(result)) answerLater(life, calls, call, result);
    else reply(life, call, result);
  } catch (error) {
    rejectCall(life.host, call, error);
  }
  life.currentCall = undefined;
}

/** Observers that came before its setup had finished go first, so that they miss nothing that the queue causes. */
export function answerObservers(life: Life): void {
  const { calls } = life.cell;
  if (calls !== undefined) for (const call of calls.extract(OBSERVE)) answer(life, calls, call);
}

function answerLater(life: Life, calls: CallQueue, call: IncomingCall, result: PromiseLike<unknown>): void {
  const done = (): void => {
    calls.forget(call);
    life.underWay--;
    life.wake();
  };
  calls.suspend(call);
  life.underWay++;
  Promise.resolve(result).then(
    (value) => {
      reply(life, call, value);
      done();
    },
    (error) => {
      rejectCall(life.host, call, error);
      done();
    },
  );
}
