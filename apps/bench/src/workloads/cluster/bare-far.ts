import { connect } from '@nats-io/transport-node';
import fill from '../calls/fill.js';
import { checkTrade, type Trade } from '../trade.js';

const connection = await connect({ servers: process.argv[2] });
let received = 0;
connection.subscribe('trade', { callback: (_, message) => checkTrade(message.json<Trade>(), 'trade', received++) });
connection.subscribe('received', { callback: (_, message) => void message.respond(JSON.stringify(received)) });
connection.subscribe('fill', {
  callback: (_, message) => void message.respond(JSON.stringify(fill(message.json<Trade>()))),
});
await connection.flush();
process.send?.('ready');
