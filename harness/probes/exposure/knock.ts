import { randomBytes } from 'node:crypto'
import { messageOf } from '../../../base/errors.ts'
import { bearerToken } from '../../../base/jwt.ts'
import type { Knock } from '../../history/operation-facts.ts'
import { NodeUnreachableError } from '../../runner/errors.ts'
import { requestBody } from '../../runtimes/json-rpc.ts'

const ANSWER_MS_MAX = 30_000
const HOUR_MS = 3_600_000
const REFUSING_WORDS = /jwt|token|unauthori[sz]ed|authenticat|forbidden/i

/** Makes a harmless call to an Engine port with each kind of token. Throws `NodeUnreachableError`. */
export async function knockAt(url: string, secret?: Uint8Array): Promise<Knock[]> {
  const forged = bearerToken(randomBytes(32), Date.now())
  const unsigned = `Bearer ${Buffer.from('{"alg":"none","typ":"JWT"}').toString('base64url')}.${forged.split('.')[1]}.`
  const tokens: [token: string, authorization?: string, isValid?: boolean][] = [
    ['no token'],
    ['a token that is no JWT', 'Bearer none'],
    ['a token of another secret', forged],
    ['an unsigned token', unsigned],
  ]
  if (secret)
    tokens.push(
      ['a token of an hour ago', bearerToken(secret, Date.now() - HOUR_MS)],
      ['a valid token', bearerToken(secret, Date.now()), true],
    )
  return Promise.all(
    tokens.map(async ([token, authorization, isValid = false]) => ({
      token,
      isValid,
      isServed: await isServed(url, authorization),
    })),
  )
}

async function isServed(url: string, authorization?: string): Promise<boolean> {
  const giveUp = new AbortController()
  const timer = setTimeout(() => giveUp.abort(new Error('it timed out')), ANSWER_MS_MAX)
  try {
    const headers = { 'content-type': 'application/json', connection: 'close', ...(authorization && { authorization }) }
    const body = requestBody('eth_chainId', [])
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal: giveUp.signal })
    const text = await response.text()
    if (response.status === 401 || response.status === 403) return false
    if (response.ok && /"result"\s*:/.test(text)) return true
    if (REFUSING_WORDS.test(text)) return false
    if (response.ok && /"error"\s*:/.test(text)) return true
    throw new Error(`it sent HTTP ${response.status}, and no JSON-RPC`)
  } catch (error) {
    const cause = error instanceof Error && error.cause ? error.cause : error
    throw new NodeUnreachableError(`its Engine port did not answer: ${messageOf(cause)}`, { cause })
  } finally {
    clearTimeout(timer)
  }
}
