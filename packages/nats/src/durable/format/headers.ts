export const Header = {
  format: 'Skerry-Format',
  /** The server stores one message for each value of this. */
  messageId: 'Nats-Msg-Id',
  /** The event's id, once the event has been set aside and its message has an id of its own. */
  eventId: 'Skerry-Id',
  reason: 'Skerry-Reason',
} as const;

/**
 * Any text as the value of a header. The server finds its own headers by searching all the lines for their names, so
 * `Nats-` must not occur in a value.
 */
export function escapeHeader(text: string): string {
  return text.replace(/[^!-$&-~]|N(?=ats-)/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function unescapeHeader(value: string): string {
  return value.replace(/%([0-9a-f]{4})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}
