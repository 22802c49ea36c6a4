import { createDecipheriv, createECDH, ECDH, hkdfSync } from 'node:crypto';

const CURVE = 'secp256k1';
const POINT_BYTES = 65;
const NONCE_END = POINT_BYTES + 16;
const TAG_END = NONCE_END + 16;

/** The bytes of an `encrypted:` value; `undefined` if they are too few to be one. */
export function payloadOf(value: string): Buffer | undefined {
  const payload = Buffer.from(value.slice(value.indexOf(':') + 1), 'base64');
  return payload.length < TAG_END ? undefined : payload;
}

/**
 * Opens ECIES as dotenvx writes it: the sender's public key, a nonce, a tag, and the text under
 * AES-256-GCM. Gives `undefined` if the key does not fit.
 */
export function openPayload(payload: Buffer, privateKey: string): string | undefined {
  try {
    const sender = payload.subarray(0, POINT_BYTES);
    const receiver = createECDH(CURVE);
    receiver.setPrivateKey(privateKey, 'hex');
    const x = receiver.computeSecret(sender);
    // The AES key comes from the whole shared point. Node gives only its x, which two points have.
    return openWithPoint(payload, pointAt(x, 2)) ?? openWithPoint(payload, pointAt(x, 3));
  } catch {
    return undefined;
  }
}

function pointAt(x: Buffer, parity: 2 | 3): Buffer {
  return ECDH.convertKey(Buffer.concat([Buffer.of(parity), x]), CURVE) as Buffer;
}

function openWithPoint(payload: Buffer, shared: Buffer): string | undefined {
  const material = Buffer.concat([payload.subarray(0, POINT_BYTES), shared]);
  const key = Buffer.from(hkdfSync('sha256', material, '', '', 32));
  const decipher = createDecipheriv('aes-256-gcm', key, payload.subarray(POINT_BYTES, NONCE_END));
  decipher.setAuthTag(payload.subarray(NONCE_END, TAG_END));
  try {
    return Buffer.concat([decipher.update(payload.subarray(TAG_END)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}
