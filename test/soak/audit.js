import { FAULTS, Fate } from './books.js';

const MIB = 2 ** 20;
/** How far the lowest sample of the last third may lie above the highest of the middle third. */
const MEMORY_SLACK = { rss: 64 * MIB, heapUsed: 4 * MIB };

/** Returns the lines of a report, and what went wrong. */
export function audit(books, { deadLetters, deadThreads, samples }) {
  const findings = [
    ...FAULTS.map((kind) => [books.faultsOf(kind) === 0, `${kind}: ${books.faultsOf(kind)}`]),
    auditEvents(books.pages, deadLetters, deadThreads),
    auditCalls(books.pages, deadThreads),
    ...Object.keys(MEMORY_SLACK).map((measure) => auditMemory(samples, measure)),
  ];
  return findings.map(([isSound, text]) => ({ isSound, text }));
}

/**
 * A kill can leave one event in doubt, and the marks show which. A send that had begun and not returned may or may not
 * have been counted by the runtime. An event whose handler had just finished may also be counted as lost.
 */
function auditEvents({ fates, handling }, deadLetters, deadThreads) {
  let [sent, handled, inSend, twice] = [0, 0, 0, 0];
  for (const fate of fates) {
    if (fate & (Fate.Sent | Fate.Arrived | Fate.Dead)) sent++;
    else if (fate & Fate.Begun) inSend++;
    if (fate & Fate.Handled) handled++;
    if (fate & Fate.Handled && fate & Fate.Dead) twice++;
  }
  const wasHandled = (mark) => mark > 0 && fates[mark - 1] & Fate.Handled;
  const afterHandler = [...deadThreads].filter((thread) => wasHandled(handling[thread])).length;
  const excess = handled + deadLetters - sent;
  return [
    twice === 0 && excess >= 0 && excess <= inSend + afterHandler,
    `sent ${sent}, handled ${handled}, dead letters ${deadLetters}, both ${twice}: ${excess} over, where kills left ` +
      `${inSend} in doubt inside a send and ${afterHandler} just after a handler`,
  ];
}

/** A call whose own thread was killed has nobody left to settle for. */
function auditCalls({ callsMade, callsSettled }, deadThreads) {
  let [made, unsettled] = [0, 0];
  callsMade.forEach((count, thread) => {
    made += count;
    if (!deadThreads.has(thread)) unsettled += count - callsSettled[thread];
  });
  return [made > 0 && unsettled === 0, `calls ${made}, unsettled ${unsettled}`];
}

function auditMemory(samples, measure) {
  const sizes = samples.map((sample) => sample[measure]);
  const third = Math.floor(sizes.length / 3);
  const growth = Math.min(...sizes.slice(-third)) - Math.max(...sizes.slice(third, -third));
  return [
    growth <= MEMORY_SLACK[measure],
    `${measure} in MiB: ${sizes.map((size) => Math.round(size / MIB)).join(' ')}`,
  ];
}
