import { timingSafeEqual } from 'node:crypto'
import { jwtSignature } from '../../../../base/jwt.ts'

const DRIFT_SECONDS_MAX = 60
const BEARER_TOKEN = /^Bearer +([\w-]+)\.([\w-]+)\.([\w-]*)$/i

/** Why an Authorization header fails the Engine API's rules, or undefined if it passes. */
export function jwtFlaw(authorization: string | undefined, secret: Uint8Array, nowMs: number): string | undefined {
  if (authorization === undefined) return 'missing token'
  const [, header, payload, signature] = BEARER_TOKEN.exec(authorization) ?? []
  if (header === undefined || payload === undefined || signature === undefined) return 'malformed token'
  if (fieldsOf(header).alg !== 'HS256') return 'the algorithm must be HS256'

  const given = Buffer.from(signature)
  const expected = Buffer.from(jwtSignature(`${header}.${payload}`, secret))
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return 'invalid signature'

  const { iat } = fieldsOf(payload)
  if (typeof iat !== 'number') return 'missing issued-at'
  const ageSeconds = Math.floor(nowMs / 1000) - iat
  if (ageSeconds > DRIFT_SECONDS_MAX) return 'stale token'
  return ageSeconds < -DRIFT_SECONDS_MAX ? 'future token' : undefined
}

/** What is no JSON object has no fields. */
function fieldsOf(part: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(Buffer.from(part, 'base64url').toString()) }
  } catch {
    return {}
  }
}
