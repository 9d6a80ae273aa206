import { expect } from '../errors.js';
import { PROTOCOL_VERSION } from '../link/packet.js';
import { isNodeId } from '../subjects.js';

/** What nodes tell each other outside their sessions, as JSON. Any one may be lost. */

export const MAX_NOTICE_BYTES = 512 * 1024;

/** What does not change while a node is in the cluster. */
export interface Card {
  readonly name: string;
  readonly timeout: number;
  readonly threads: number;
  readonly definitions: readonly string[];
}

export interface Load {
  /** The share of the time that its threads have been working, from 0 to 1. */
  readonly busy: number;
  readonly isolates: number;
  readonly isLeaving: boolean;
}

export type Notice = { readonly from: string } & (
  | { readonly is: 'beat'; readonly load: Load }
  /** A ping, or its answer. A node that is not in the cluster yet asks without a card. */
  | { readonly is: 'card'; readonly card: Card; readonly load: Load }
  | { readonly is: 'ping' }
  | { readonly is: 'claimed'; readonly key: string }
  /** `unsettled`: the nodes that have not confirmed all that it sent them. */
  | { readonly is: 'goodbye'; readonly unsettled: readonly string[] }
);

export const writeNotice = (notice: Notice): string => JSON.stringify({ version: PROTOCOL_VERSION, ...notice });

const isAmount = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;

export function readNotice(bytes: Uint8Array): Notice {
  expect(bytes.length <= MAX_NOTICE_BYTES, 'a notice of at most 512 KiB');
  let notice: Notice & { version: unknown };
  try {
    notice = JSON.parse(Buffer.from(bytes).toString());
  } catch {
    // The parser's own message would quote the bytes.
    throw new Error('expected JSON');
  }
  expect(notice?.version === PROTOCOL_VERSION, `a notice of version ${PROTOCOL_VERSION}`);
  expect(isNodeId(notice.from), "a node's id");
  expect(['beat', 'card', 'ping', 'claimed', 'goodbye'].includes(notice.is), 'a known notice');
  if (notice.is === 'goodbye') expect(Array.isArray(notice.unsettled), 'a list of nodes');
  if (notice.is === 'claimed') expect(typeof notice.key === 'string', 'a key');
  if (notice.is === 'beat' || notice.is === 'card')
    expect(isAmount(notice.load?.busy) && isAmount(notice.load.isolates), 'a load');
  if (notice.is === 'card') {
    const { name, timeout, threads, definitions } = notice.card ?? {};
    expect(typeof name === 'string' && isAmount(timeout) && threads >= 1 && Array.isArray(definitions), 'a card');
  }
  return notice;
}
