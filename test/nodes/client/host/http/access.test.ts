import { createHmac } from 'node:crypto'
import { describe, expect, it } from 'vitest'
import { jwtFlaw } from '../../../../../nodes/client/host/http/jwt.ts'
import { startEndpoint } from './test-endpoint.ts'

const upgradeStatus = (connecting) =>
  connecting.then(
    () => 101,
    ({ message }) => Number(message.slice(-3)),
  )

describe('the Host header', () => {
  it.each([
    ['LocalHost:8545', ['localhost'], true],
    ['192.0.2.1', [], true],
    ['[::1]:8545', [], true],
    ['node.example:80', ['*'], true],
    ['node.example', ['localhost'], false],
    ['localhost.node.example', ['localhost'], false],
    ['127.0.0.1.node.example:8545', ['localhost'], false],
    ['localhost:1:2', ['localhost'], false],
  ])('%s under %j passes: %s', async (host, virtualHosts, passes) => {
    const { post, connect } = await startEndpoint({ virtualHosts })
    expect((await post({ headers: { host } })).status).toBe(passes ? 200 : 403)
    expect(await upgradeStatus(connect({ headers: { host } }))).toBe(passes ? 101 : 403)
  })
})

describe('a web page', () => {
  const origin = 'https://dapp.example'

  it.each([
    [[], false],
    [['https://other.example'], false],
    [[origin], true],
    [['*'], true],
  ])('under %j may call: %s', async (corsOrigins, may) => {
    const { post, connect } = await startEndpoint({ corsOrigins })
    const preflight = await post({ method: 'OPTIONS', body: '', headers: { origin } })
    expect(preflight.status).toBe(may ? 204 : 403)
    for (const { headers } of [preflight, await post({ headers: { origin } })])
      expect(headers['access-control-allow-origin']).toBe(may ? origin : undefined)
    expect(await upgradeStatus(connect({ origin }))).toBe(may ? 101 : 403)
  })
})

describe('a JWT', () => {
  const jwtSecret = new Uint8Array(32).fill(7)
  const NOW = 1_800_000_000
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url')

  function bearer(claims, { alg = 'HS256', hash = 'sha256', secret = jwtSecret } = {}) {
    const signed = `${encode({ alg, typ: 'JWT' })}.${encode(claims)}`
    return `Bearer ${signed}.${createHmac(hash, secret).update(signed).digest('base64url')}`
  }

  it.each([
    [undefined, bearer({ iat: NOW, id: 'beacon', clv: 'v1' })],
    [undefined, bearer({ iat: NOW - 60 })],
    [undefined, bearer({ iat: NOW + 60 })],
    ['stale token', bearer({ iat: NOW - 61 })],
    ['future token', bearer({ iat: NOW + 61 })],
    ['missing issued-at', bearer({})],
    ['missing issued-at', bearer({ iat: String(NOW) })],
    ['missing issued-at', bearer(null)],
    ['invalid signature', bearer({ iat: NOW }, { secret: new Uint8Array(32) })],
    ['invalid signature', bearer({ iat: NOW }).slice(0, -1)],
    ['invalid signature', bearer({ iat: NOW - 999 }).replace(encode({ iat: NOW - 999 }), encode({ iat: NOW }))],
    ['the algorithm must be HS256', `Bearer ${encode({ alg: 'none' })}.${encode({ iat: NOW })}.`],
    ['the algorithm must be HS256', bearer({ iat: NOW }, { alg: 'HS512', hash: 'sha512' })],
    ['the algorithm must be HS256', 'Bearer a.b.c'],
    ['malformed token', 'Basic YTpi'],
    ['missing token', undefined],
  ])('has the flaw %s in case %#', (flaw, authorization) => {
    expect(jwtFlaw(authorization, jwtSecret, NOW * 1000 + 500)).toBe(flaw)
  })

  it('is needed for each request and each upgrade', async () => {
    const { post, connect } = await startEndpoint({ jwtSecret })
    const fresh = () => ({ headers: { authorization: bearer({ iat: Math.floor(Date.now() / 1000) }) } })
    const stale = { headers: { authorization: bearer({ iat: 1 }) } }
    expect(await post(fresh())).toMatchObject({ status: 200 })
    expect(await post()).toMatchObject({ status: 401, body: 'missing token\n' })
    expect(await post(stale)).toMatchObject({ status: 401, body: 'stale token\n' })
    expect(await post({ headers: { connection: 'upgrade', upgrade: 'h2c' } })).toMatchObject({ status: 401 })
    expect((await (await connect(fresh())).ask('eth_chainId')).result).toBe('0x539')
    for (const options of [undefined, stale]) expect(await upgradeStatus(connect(options))).toBe(401)
  })
})
