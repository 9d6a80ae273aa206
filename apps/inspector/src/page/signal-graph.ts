import type { Summary } from '../summary.js';
import { diagram } from './diagram.js';
import type { Child } from './dom.js';
import { note } from './widgets.js';

/** More would take long to lay out, and could not be read. */
const MOST_SIGNALS = 80;
const MOST_OBSERVERS = 40;
const MOST_ARROWS = 200;

const draw = diagram('signals');

export function signalsView({ signals: graph }: Summary): Child[] {
  if (graph === undefined) return [note('Not available: it has exited, or its thread does not answer.')];
  if (graph.signals.length === 0) return [note('It observes and returns no signals.')];
  const signals = graph.signals.slice(0, MOST_SIGNALS);
  const observers = graph.observers
    .filter(({ sources }) => sources.every((index) => index < MOST_SIGNALS))
    .slice(0, MOST_OBSERVERS);
  const boxes = [
    ...signals.map(({ name, value, hasFailed, depth }, index) => ({
      id: `s${index}`,
      title: name ?? (depth === 0 ? 'signal' : 'computed'),
      detail: value,
      tone: hasFailed ? 'culprit' : '',
    })),
    ...observers.map(({ kind, isPaused }, index) => ({
      id: `o${index}`,
      title: kind,
      detail: isPaused ? 'paused' : 'active',
      tone: 'plain',
    })),
  ];
  const arrows = [
    ...signals.flatMap(({ parents }, index) => parents.map((parent) => ({ from: `s${parent}`, to: `s${index}` }))),
    ...observers.flatMap(({ sources }, index) => sources.map((source) => ({ from: `s${source}`, to: `o${index}` }))),
  ];
  const isCut =
    graph.isCutShort || boxes.length < graph.signals.length + graph.observers.length || arrows.length > MOST_ARROWS;
  return [draw(boxes, arrows.slice(0, MOST_ARROWS)), isCut && note('The graph is larger: this is its first part.')];
}
