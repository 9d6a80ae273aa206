import { existsSync, readFileSync } from 'node:fs';
import type { Row, Side } from './row.js';

/** A container may not be allowed CPU 0. */
function firstCpu(): string {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return /^Cpus_allowed_list:\s*(\d+)/m.exec(status)?.[1] ?? '0';
}

/** The same row with every side held to one core, where spinning only keeps the other thread waiting. */
export function onOneCore(row: Row, name: string, target: number): Row {
  const pin = (side: Side): Side => ({ ...side, command: ['taskset', '-c', firstCpu(), ...side.command] });
  return { ...row, name, target, skerry: pin(row.skerry), peers: row.peers.map(pin), needs: ['taskset'] };
}
