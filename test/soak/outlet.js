import { Fate } from './books.js';

const CALL_EVERY = 61;
const LARGE_EVERY = 9973;
const GETTER_EVERY = 17;

/** Events take the even positions of a lane; a call takes the odd one after the event that it follows. */
export const positionOf = (id) => 2 * id + 2;

/** A few events are long enough to cross the segments of a ring. */
export const lengthOf = (id) => (id % LARGE_EVERY === 0 ? 100_000 : id % 24);

/** The sending end of a lane. It sends nothing while the channel is full. */
export class Outlet {
  isOpen = true;

  /** With a `ref`, some events are followed by a call. */
  constructor(books, lane, channel, ref) {
    Object.assign(this, { books, lane, channel, ref });
  }

  send(hops) {
    const { books, lane, channel } = this;
    const id = this.isOpen ? books.issue() : -1;
    if (id < 0) return;
    const event = { id, lane, hops, text: 'x'.repeat(lengthOf(id)) };
    if (id % GETTER_EVERY === 0) {
      const get = () => {
        books.spring('write');
        return true;
      };
      Object.defineProperty(event, 'tail', { get, enumerable: true });
    }
    books.mark(id, Fate.Begun);
    const hasRoom = channel.send(event);
    books.mark(id, Fate.Sent);
    if (this.ref !== undefined && id % CALL_EVERY === 0) this.call(positionOf(id) + 1);
    if (hasRoom) return;
    this.isOpen = false;
    const reopen = () => {
      this.isOpen = true;
    };
    channel.ready().then(reopen, reopen);
  }

  call(position) {
    const { books } = this;
    books.countCall(this.ref.call.echo(this.lane, position)).then(
      (reply) => reply === position || books.fault('wrong reply', `${reply} for ${position}`),
      (error) => error.code === 'ERR_ISOLATE_EXITED' || books.fault('unexpected error', error),
    );
  }
}
