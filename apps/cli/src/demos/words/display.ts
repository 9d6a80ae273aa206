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
  private readonly isolatesByThread = new Map<number, string[]>();
  private readonly damaged = new Set<string>();
  private readonly startedAt = performance.now();
  private bytes = 0;

  constructor(private readonly status: StatusLine) {}

  update(report: Report): void {
    if (report.kind === 'started') {
      this.isolatesByThread.set(report.thread, [...(this.isolatesByThread.get(report.thread) ?? []), report.isolate]);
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
    const rows = [...this.isolatesByThread]
      .sort(([a], [b]) => a - b)
      .map(([id, isolates]) => `  ${(id === 0 ? 'main' : `thread ${id}`).padEnd(9)}  ${isolates.sort().join(', ')}\n`);
    return `Isolates by thread\n${rows.join('')}`;
  }
}
