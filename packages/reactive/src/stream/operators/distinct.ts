/** A test for `filter` that refuses an event equal to the last one it let through. */
export function isNewBy<T>(equals: (a: T, b: T) => boolean): (event: T) => boolean {
  let hasLast = false;
  let last: T;
  return (event) => {
    if (hasLast && equals(last, event)) return false;
    hasLast = true;
    last = event;
    return true;
  };
}
