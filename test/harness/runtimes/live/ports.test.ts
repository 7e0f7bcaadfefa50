import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { createInterface } from 'node:readline'
import { expect, onTestFinished, test } from 'vitest'
import { createPortPool } from '../../../../harness/runtimes/live/ports.ts'

const BUILT = new URL('../../../../dist/harness/runtimes/live/ports.js', import.meta.url).href
const times = (count, make) => Promise.all(Array.from({ length: count }, make))

function pool(options) {
  const made = createPortPool(options)
  onTestFinished(() => made.release())
  return made
}

async function occupy(port) {
  const server = createServer().listen(port, '127.0.0.1')
  onTestFinished(() => server.close())
  await once(server, 'listening')
}

/** The first of 19 ports in a row that are this test's own. */
async function ownRange() {
  for (;;) {
    const from = pool()
    const ports = await times(19, () => from.single())
    if (ports[18] === ports[0] + 18) return ports[0]
  }
}

// Each takes 40 of 750 blocks, so without claims they would be all but sure to overlap.
test('pools of this process and of others never share a port, though nothing listens on any', async () => {
  const script = `import('${BUILT}').then(async ({ createPortPool }) => {
    const pool = createPortPool()
    console.log(JSON.stringify(await Promise.all(Array.from({ length: 750 }, () => pool.single()))))
    process.stdin.resume()
  })`
  const elsewhere = times(2, async () => {
    const child = spawn(process.execPath, ['-e', script])
    onTestFinished(() => child.kill())
    return JSON.parse((await once(createInterface(child.stdout), 'line'))[0])
  })
  const here = times(2, async () => {
    const from = pool()
    return (await times(250, () => from.forNode())).flatMap(Object.values)
  })
  expect(new Set((await Promise.all([elsewhere, here])).flat(2)).size).toBe(3500)
})

test('a port that another program has is passed over', async () => {
  const from = pool()
  const first = await from.single()
  await occupy(first + 1)
  expect(await from.single()).not.toBe(first + 1)
})

test('pinned ports follow the order of the calls, and single ones keep clear of them', async () => {
  const basePort = await ownRange()
  const from = pool({ basePort })
  expect(await times(2, () => from.forNode())).toEqual([
    { http: basePort, p2p: basePort + 1, authrpc: basePort + 2, metrics: basePort + 4 },
    { http: basePort + 10, p2p: basePort + 11, authrpc: basePort + 12, metrics: basePort + 14 },
  ])
  const singles = await times(750, () => from.single())
  expect(singles.filter((port) => port >= basePort && port < basePort + 1000)).toEqual([])
})

test('a pinned port in use is named', async () => {
  const basePort = await ownRange()
  await occupy(basePort + 1)
  await expect(pool({ basePort }).forNode()).rejects.toMatchObject({
    name: 'InputError',
    message: `port ${basePort + 1} is in use`,
  })
})

test('pinned ports belong to one pool until it releases them', async () => {
  const basePort = await ownRange()
  const first = pool({ basePort })
  await first.forNode()
  await expect(pool({ basePort }).forNode()).rejects.toThrow('is in use')
  await first.release()
  expect((await pool({ basePort }).forNode()).http).toBe(basePort)
  await expect(first.single()).rejects.toThrow('closed')
})

test.each([0, 65_534, 1.5])('base port %s is refused', async (basePort) => {
  await expect(pool({ basePort }).forNode()).rejects.toThrow('outside 1 to 65535')
})
