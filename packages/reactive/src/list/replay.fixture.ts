/** Applies deltas to `items` in place, and throws if one does not fit or changes nothing. */
export function replay(items, deltas) {
  for (const delta of deltas) {
    const { kind, index, value } = delta;
    const fits =
      index >= 0 &&
      index < items.length + Number(kind === 'insert') &&
      (kind !== 'remove' || Object.is(items[index], value)) &&
      (kind !== 'update' || (Object.is(items[index], delta.previous) && !Object.is(value, delta.previous)));
    if (!fits) throw new Error(`${JSON.stringify(delta)} does not fit ${JSON.stringify(items)}`);
    if (kind === 'insert') items.splice(index, 0, value);
    else if (kind === 'remove') items.splice(index, 1);
    else items[index] = value;
  }
  return items;
}

export function recordDeltas(source) {
  const log = [];
  source.deltas.subscribe((deltas) => log.push(deltas), { onError: (error) => log.push(error.message) });
  return log;
}

export const range = (length) => Array.from({ length }, (_, i) => i);
export const insert = (value, index) => ({ kind: 'insert', index, value });
export const remove = (value, index) => ({ kind: 'remove', index, value });
