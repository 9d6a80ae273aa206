/**
 * The words that every thread shares about one channel. A slot is the index of its first word in the table.
 *
 * Two words are gates: a count above five flags. A sender counts an event (or a new source) with one
 * compare-and-swap that succeeds only while no flag bars it, and then writes the frame. Sealing sets a flag. So each
 * send is either counted before the seal or refused after it, on every thread alike, and a sealed channel is
 * exhausted exactly when its host has received as many frames as the gates have counted. The same counts, less what
 * the host has taken, give the backlog; less what it has finished, the events lost with a thread.
 *
 * Counts go on from one occupant of a slot to the next, so a gate never returns to a value that a slow sender might
 * still be about to swap.
 */

/** Gate for events. Any thread writes it. */
export const EVENTS = 0;
/** Gate for sources: attachments, and the holds of isolates in setup. Any thread writes it. */
export const SOURCES = 1;
/** Odd while the slot is in use. Written by its maker, then by whoever frees it. */
export const GENERATION = 2;
/** The thread that reads the channel. Written by its maker, and by the scheduler once that thread has died. */
export const HOST = 3;
/** The weight of the events sent. Any thread adds to it. */
export const WEIGHT_IN = 4;
export const HIGH_WATER = 5;
export const LIMIT = 6;
/** One more than the thread that made the slot; 0 while it is free. Claimed by compare-and-swap. */
export const MAKER = 7;

export const SLOT_WORDS = 8;
export const BLOCK_SLOTS = 64;
/** The host's words lie this far on, so that its writes do not take the cache line from the senders. */
const FAR = SLOT_WORDS * BLOCK_SLOTS;
/** Words that only name and describe it. */
const COLD = 2 * FAR;
/** Words that only `inspect` reads. */
const STATISTICS = 3 * FAR;
export const BLOCK_WORDS = 4 * FAR;

/** Events that have left the queue, in the gate's units. Only the host writes it. */
export const TAKEN = FAR;
/** Events that were handled or became dead letters, in the gate's units. Only the host writes it. */
export const DONE = FAR + 1;
/** The weight of the events taken. Only the host writes it. */
export const WEIGHT_OUT = FAR + 2;
/** `IS_*` bits. Any thread may set one. */
export const STATUS = FAR + 3;
/** The slot and generation of the isolate that made this one; generation 0 for none. Written by the maker. */
export const PARENT = FAR + 4;
export const PARENT_GENERATION = FAR + 5;
/** The count of the sources gate when the slot was made. */
export const FIRST_SOURCE = FAR + 6;
/** The latest generation whose exit the scheduler no longer remembers. Only the scheduler writes it. */
export const FORGOTTEN = FAR + 7;

/** The scheduler knows its definition's name by this number. Written by the maker, as is the next. */
export const LABEL = COLD;
export const SERIAL = COLD + 1;
/** Only the host writes it. */
export const RESTARTS = COLD + 2;
/** The calls that it has been given and not answered. Only the host writes it. */
export const CALLS = COLD + 3;
/** Counts the runs that have ended with another to follow. Written by the host, or the scheduler in its place. */
export const RUN = COLD + 4;
/** Its parent's `RUN` when it was made. */
export const PARENT_RUN = COLD + 5;
/** Errors that nobody could tell the next run of if the host died now: those queued, and its own thread's sources. */
export const UNTOLD = COLD + 6;

/**
 * If not 0, every isolate in this slot from this generation on has stopped, but for those that the scheduler has on
 * record. So a run of plain stops costs the scheduler nothing. Its hosts set it, and the scheduler clears it.
 */
export const STOPPED_SINCE = COLD + 7;

/** Events and calls, modulo 2³². Only the host writes it, and the next two. */
export const HANDLED = STATISTICS;
export const BUSY_SECONDS = STATISTICS + 1;
export const BUSY_MICROS = STATISTICS + 2;

export const SEALED = 1;
/** The receiver takes no more events, not even from attached sources. */
export const CLOSED = 2;
/** The receiver is stopping, and takes work only from isolates that are stopping too. */
export const STOPPING = 4;
/** The last reader has left. */
export const DEAF = 8;
/** The host has died, and the scheduler is counting what was lost. */
export const MOVING = 16;
export const FLAGS = 31;
export const COUNT_SHIFT = 5;
export const ONE = 1 << COUNT_SHIFT;

export const IS_INBOX = 1;
export const IS_READY = 2;
export const IS_EXITED = 4;
export const IS_COMPLETED = 8;
export const IS_DEDICATED = 16;
export const IS_RESTARTABLE = 32;
/** It has begun to end for good. */
export const IS_ENDING = 64;
/** An order to kill it is on its way. */
export const IS_KILLED = 128;
/** It has a new host, which has yet to hear of every source that is still open. */
export const IS_RECOUNTING = 256;
export const DROPS_NEWEST = 512;
export const DROPS_OLDEST = 1024;
export const IS_MIRROR = 2048;
/** A source of its was cut short as its last host died. */
export const IS_OWED_A_CUT = 4096;
/** It has exited as `stopped`, with nothing more to tell. */
export const IS_STOPPED = 8192;
export const IS_STOPPING_ITSELF = 16_384;
/** A run has ended, and the next has not begun. */
export const IS_DOWN = 32_768;
/** It stands for an isolate or inbox of another node. */
export const IS_REMOTE = 65_536;
/** Another node holds it, so the main thread must hear when its flags change. */
export const IS_EXPORTED = 131_072;
/** Its name has been granted. */
export const IS_NAMED = 262_144;

/** Weights count whole units of 256 bytes, so a small event weighs nothing and saves an atomic write. */
export const WEIGHT_SHIFT = 8;
