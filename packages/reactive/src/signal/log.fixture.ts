/** Subscribes, and lists the values, the errors' messages and the end. */
export function logOf(source, options = {}) {
  const log = [];
  source.subscribe((value) => log.push(value), {
    onError: (error) => log.push(error.message),
    onEnd: () => log.push('end'),
    ...options,
  });
  return log;
}

export function fail(message) {
  throw new Error(message);
}
