import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, RequestListener } from 'node:http';
import type { Interest } from './overview.js';
import { script, style } from './page-assets.js';
import type { Summary } from './summary.js';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
];

const HEADERS = {
  'content-security-policy': POLICY.join('; '),
  'cache-control': 'no-store',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'cross-origin-opener-policy': 'same-origin',
  allow: 'GET, HEAD',
};

type Reply = readonly [status: number, type: string, body: string];
type Summarize = (interest: Interest) => Promise<Summary>;

const documentFor = (token: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Skerry inspector</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/style.css?token=${token}">
<script type="module" src="/script.js?token=${token}"></script>
<body></body>
</html>
`;

/** Digests have one length, which `timingSafeEqual` needs. */
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** A site that points its own name at 127.0.0.1 reaches this server, but under that name. */
function isOwnHost({ headers, socket }: IncomingMessage): boolean {
  const [, port = '80'] = /^(?:127\.0\.0\.1|localhost)(?::(\d+))?$/i.exec(headers.host ?? '') ?? ['', ''];
  return port === String(socket.localPort);
}

async function replyTo(request: IncomingMessage, token: string, summarize: Summarize): Promise<Reply> {
  if (!isOwnHost(request)) return [403, 'text/plain', 'Wrong host. Open the URL that the program printed.'];
  const [, path, search] = /^([^?]*)(.*)$/s.exec(request.url ?? '') as RegExpExecArray;
  const query = new URLSearchParams(search);
  if (!timingSafeEqual(digest(query.get('token') ?? ''), digest(token)))
    return [403, 'text/plain', 'Wrong token. Open the whole URL that the program printed.'];
  if (request.method !== 'GET' && request.method !== 'HEAD') return [405, 'text/plain', 'The inspector is read-only.'];
  switch (path) {
    case '/':
      return [200, 'text/html', documentFor(token)];
    case '/script.js':
      return [200, 'text/javascript', script];
    case '/style.css':
      return [200, 'text/css', style];
    case '/summary': {
      const summary = await summarize({ focus: query.get('focus') || undefined, search: query.get('search') ?? '' });
      return [200, 'application/json', JSON.stringify(summary)];
    }
    default:
      return [404, 'text/plain', 'No such page.'];
  }
}

export function responder(token: string, summarize: Summarize): RequestListener {
  return async (request, response) => {
    // No fault of the inspector's may end the program that it looks at.
    const [status, type, body] = await replyTo(request, token, summarize).catch(
      (error): Reply => [500, 'text/plain', `The inspection failed: ${error}`],
    );
    response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
  };
}
