import { once } from 'node:events'
import { createServer } from 'node:http'
import Docker from 'dockerode'
import { expect, it, onTestFinished, vi } from 'vitest'
import { findBaseImage, isPullAllowed } from '../../../../../harness/runtimes/docker/image/base.ts'

const OFFICIAL = `node:${process.versions.node.split('.')[0]}-slim`

/** An engine that knows only images. `onPull` answers a pull in place of a success. */
async function mockEngine({ has = [], onPull = undefined } = {}) {
  const images = new Set(has)
  const asked = []
  const server = createServer(async (request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, 'http://engine')
    await once(request.resume(), 'end')
    const inspected = /^\/images\/(.+)\/json$/.exec(pathname)?.[1]
    if (inspected) return response.writeHead(images.has(inspected) ? 200 : 404).end(`{"Id":"id of ${inspected}"}`)
    const isPull = query.has('fromImage')
    asked.push(isPull ? 'pull' : 'import')
    if (isPull && onPull) return onPull(response)
    images.add(`${query.get('fromImage') ?? query.get('repo')}:${query.get('tag')}`)
    return response.end('{"status":"done"}\r\n')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  const docker = new Docker({ protocol: 'http', host: '127.0.0.1', port: server.address().port })
  const said = []
  const find = ({ mayPull = true, isLocal = true, signal = undefined } = {}) =>
    findBaseImage(
      { docker, signal, say: (line) => said.push(line) },
      { platform: { arch: 'x64', isLocal }, addons: [], mayPull },
    )
  return { find, asked, said }
}

const offline = (response) => response.writeHead(500).end('{"message":"no route to the registry"}')

it('uses the official image that the engine has', async () => {
  const { find, asked } = await mockEngine({ has: [OFFICIAL] })
  expect(await find()).toEqual({ name: OFFICIAL, version: `id of ${OFFICIAL}` })
  expect(asked).toEqual([])
})

it('pulls it otherwise, and says so', async () => {
  const { find, asked, said } = await mockEngine()
  expect(await find()).toEqual({ name: OFFICIAL, version: `id of ${OFFICIAL}` })
  expect(asked).toEqual(['pull'])
  expect(said).toEqual([`pulling ${OFFICIAL}`])
})

it('assembles a base when the pull fails, and then tries no more', async () => {
  const { find, asked, said } = await mockEngine({ onPull: offline })
  const base = await find()
  expect(base.name).toMatch(/^chainquake-base:/)
  expect(said[1]).toMatch(/^assembling .* from the local Node .*no route to the registry/)
  expect(await find()).toEqual(base)
  expect(asked).toEqual(['pull', 'import'])
})

it('never pulls when told not to', async () => {
  onTestFinished(() => void vi.unstubAllEnvs())
  const isAllowedBy = (setting) => {
    vi.stubEnv('CHAINQUAKE_PULL', setting)
    return isPullAllowed()
  }
  expect([undefined, '', 'missing', 'never'].map(isAllowedBy)).toEqual([true, true, true, false])
  const { find, asked } = await mockEngine()
  await expect(find({ mayPull: false, isLocal: false })).rejects.toThrow('CHAINQUAKE_PULL is never')
  expect(asked).toEqual([])
})

it.each([
  ['is refused', offline, 'no route to the registry'],
  ['fails on the way', (response) => response.end('{"status":"x"}\n{"error":"rate limit"}\n'), 'rate limit'],
  ['breaks off', (response) => response.write('{"status":"x"}\n', () => response.destroy()), 'aborted'],
])('says why there is no base when the pull %s and the local Node does not fit', async (_, onPull, cause) => {
  const error = await (await mockEngine({ onPull })).find({ isLocal: false }).catch((error) => error)
  expect(error.name).toBe('CannotJudgeError')
  expect(error.message).toContain(`Docker could not pull ${OFFICIAL}`)
  expect(error.message).toContain(cause)
  expect(error.details.join(' ')).toContain('docker load')
})

it('gives up a pull that hangs when the launch is aborted', async () => {
  const abort = new AbortController()
  const onPull = (response) => response.write('{"status":"x"}\n', () => abort.abort(new Error('Ctrl-C')))
  const { find, asked } = await mockEngine({ onPull })
  await expect(find({ signal: abort.signal })).rejects.toThrow(new Error('Ctrl-C'))
  expect(asked).toEqual(['pull'])
})
