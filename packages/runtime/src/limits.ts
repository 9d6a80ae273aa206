/** Defaults and bounds. docs/limits.md explains each one. */

export const DEFAULT_HIGH_WATER_MARK = 4096;
export const HIGH_WATER_BYTES = 8 * 2 ** 20;
export const DEFAULT_MAILBOX_LIMIT = 4_194_304;
/** A gate counts in 27 bits, and a backlog is a signed difference of two counts. */
export const MAX_MAILBOX_LIMIT = 2 ** 25;
export const MAILBOX_LIMIT_BYTES = 2 ** 30;

/** The main thread copies a message for another node, and must not stall for long over one. */
export const MAX_REMOTE_MESSAGE = 128 * 2 ** 20;

export const DEFAULT_CALL_TIMEOUT = 30_000;
export const DEFAULT_STOP_TIMEOUT = 5000;
export const DEFAULT_BLOCKED_TIMEOUT = 5000;
/** How long a thread has to show that it is not blocked, once a deadline has passed. */
export const ANSWER_TIMEOUT = 250;
/** The longest delay that Node's timers take. */
export const MAX_DURATION = 2 ** 31 - 1;

export const DEFAULT_RESTART = { max: 5, within: 30_000, minDelay: 10, maxDelay: 5000 };

/** How far a streamed reply runs ahead of its reader. */
export const ITEMS_AHEAD = 16;
export const DEFAULT_IDLE_TIMEOUT = 60_000;
export const MAX_POOL_SIZE = 65_536;

export const DEFAULT_OFFLOAD_LIMIT = 16_384;
export const MAX_OFFLOAD_LIMIT = 2 ** 20;
/** How long a thread holds its input for the module of a composed channel's task. */
export const TASK_LOAD_TIMEOUT = 10_000;

/** How long after an inspection busy time and traffic go on being counted. */
export const INSPECTION_LEASE = 60_000;
/** For each thread. */
export const MOST_TRAFFIC_PAIRS = 10_000;

export const MAX_POOL_THREADS = 1024;
/** Slots stay below 2²⁸, which leaves a call's header room for its method. */
export const MAX_CHANNELS = 2 ** 23 - 64;
/** Exits other than `completed` that are kept for refs that ask after the fact. */
export const REMEMBERED_EXITS = 65_536;
export const REMEMBERED_DEAD_THREADS = 4096;
export const REMEMBERED_DEAD_LETTER_CHANNELS = 10_000;
