import type { StatusLine } from '../../terminal.js';
import type { Report } from './pipeline.isolates.js';
import type { Summary } from './totals.js';

const grouped = (count: number): string => count.toLocaleString('en-US');
const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;

function sizeOf(bytes: number): string {
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Follows the pipeline's reports, and puts its result into words. */
export class WordsDisplay {
  private readonly isolatesByThread = new Map<string, string[]>();
  private readonly damaged = new Set<string>();
  private readonly startedAt = performance.now();
  private bytes = 0;

  constructor(private readonly status: StatusLine) {}

  update(report: Report): void {
    if (report.kind === 'started') {
      const thread = report.thread === 0 ? 'main' : `thread ${report.thread}`;
      const place = report.node === undefined ? thread : `${thread} of ${report.node}`;
      this.isolatesByThread.set(place, [...(this.isolatesByThread.get(place) ?? []), report.isolate]);
      return;
    }
    const { path, start, end, fileSize } = report.slice;
    if (report.isDamaged && !this.damaged.has(path)) {
      this.damaged.add(path);
      this.status.note(`note: ${path}: some bytes are not valid UTF-8, and were read as spaces`);
    }
    this.bytes += end - start;
    const rate = this.bytes / ((performance.now() - this.startedAt) / 1000);
    const percent = Math.floor((100 * end) / fileSize);
    this.status.show(`Counted ${sizeOf(this.bytes)} at ${sizeOf(rate)}/s, ${percent}% of this file`);
  }

  ranking({ total, top }: Summary): string {
    const width = grouped(top[0]?.[1] ?? 0).length;
    const rows = top.map(([word, count]) => `  ${grouped(count).padStart(width)}  ${word}\n`);
    return `${counted(total, 'word')} in ${sizeOf(this.bytes)}\n${rows.join('')}`;
  }

  placements(): string {
    const width = Math.max(9, ...[...this.isolatesByThread.keys()].map((place) => place.length));
    const rows = [...this.isolatesByThread]
      .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
      .map(([place, isolates]) => `  ${place.padEnd(width)}  ${isolates.sort().join(', ')}\n`);
    return `Isolates by thread\n${rows.join('')}`;
  }
}
