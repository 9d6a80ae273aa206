/** A list that can be waited on. */
export function createLog() {
  const entries = [];
  const waits = new Set();
  const until = (holds) =>
    new Promise((resolve) => {
      const look = () => holds(entries) && waits.delete(look) && resolve(entries);
      waits.add(look);
      look();
    });
  return {
    entries,
    until,
    reach: (length) => until(() => entries.length >= length),
    add(entry) {
      entries.push(entry);
      for (const look of waits) look();
    },
  };
}

/** The codes of an error and of its causes, outermost first. */
export function codesOf(error) {
  const own = error?.code ?? String(error);
  return error?.cause?.code === undefined ? own : `${own} < ${codesOf(error.cause)}`;
}

export const outcomeOf = (promise) => promise.then(() => 'resolved', codesOf);
