import { createSystem, transfer } from 'skerry';

const bytes = Number(process.argv[2]);
const { channel } = createSystem().open();
let sent = 0;
try {
  for (; sent < (bytes === 0 ? 5_000_000 : 40); sent++) {
    // Moved pages that nothing has touched take no memory.
    const buffer = bytes === 0 ? undefined : new ArrayBuffer(bytes);
    channel.send(buffer ? transfer(buffer, [buffer]) : 0);
  }
  console.log(JSON.stringify({ sent }));
} catch ({ code }) {
  console.log(JSON.stringify({ code, sent }));
}
process.exit();
