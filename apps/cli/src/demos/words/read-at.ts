import type { FileHandle } from 'node:fs/promises';

/** Fills `buffer` from `position` on, and gives the filled part: all of it, unless the file ends first. */
export async function readAt(file: FileHandle, position: number, buffer: Uint8Array): Promise<Uint8Array> {
  let length = 0;
  while (length < buffer.length) {
    const { bytesRead } = await file.read(buffer, length, buffer.length - length, position + length);
    if (bytesRead === 0) break;
    length += bytesRead;
  }
  return buffer.subarray(0, length);
}
