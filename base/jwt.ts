import { createHmac } from 'node:crypto'

const HEADER = encode({ alg: 'HS256', typ: 'JWT' })

export function jwtSignature(signed: string, secret: Uint8Array): string {
  return createHmac('sha256', secret).update(signed).digest('base64url')
}

/** The value of the Authorization header that the Engine API asks for. */
export function bearerToken(secret: Uint8Array, nowMs: number): string {
  const signed = `${HEADER}.${encode({ iat: Math.floor(nowMs / 1000) })}`
  return `Bearer ${signed}.${jwtSignature(signed, secret)}`
}

function encode(fields: object): string {
  return Buffer.from(JSON.stringify(fields)).toString('base64url')
}
