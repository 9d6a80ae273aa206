import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** One element of DER, of less than 64 KiB. */
function element(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...parts) => element(0x30, ...parts);
const oid = (hex) => element(0x06, Buffer.from(hex, 'hex'));

const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const COMMON_NAME = oid('550403');
const ALTERNATIVE_NAMES = oid('551d11');

/** The files of a self-signed certificate for loopback. Made here, so that no key is checked in and no tool is needed. */
export function certificateForTest() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const name = sequence(element(0x31, sequence(COMMON_NAME, element(0x0c, 'Skerry test'))));
  const hosts = sequence(element(0x82, 'localhost'), element(0x87, [127, 0, 0, 1]));
  const content = sequence(
    element(0xa0, element(0x02, [2])), // Version 3.
    element(0x02, [1]), // The serial number.
    ECDSA_WITH_SHA256,
    name,
    sequence(element(0x17, '200101000000Z'), element(0x18, '99991231235959Z')),
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
    element(0xa3, sequence(sequence(ALTERNATIVE_NAMES, element(0x04, hosts)))),
  );
  const signed = sequence(content, ECDSA_WITH_SHA256, element(0x03, [0], sign('sha256', content, privateKey)));

  const folder = mkdtempSync(join(tmpdir(), 'skerry-tls-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = { certificate: join(folder, 'certificate.pem'), key: join(folder, 'key.pem') };
  writeFileSync(files.certificate, new X509Certificate(signed).toString());
  writeFileSync(files.key, privateKey.export({ type: 'pkcs8', format: 'pem' }));
  return files;
}
