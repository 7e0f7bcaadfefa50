import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { checkNamed, objections } from '../../simulate.ts'
import { eventually, workplace } from '../../workplace.ts'
import { busyNetwork, checkFronts, front, refuse } from './front.ts'

const POS = { consensus: 'pos', validators: 3, blockTime: '1s' }
const RANGE = { from: 1, to: 6 }
const figuresOf = (result, check) =>
  Object.fromEntries((checkNamed(result, check).figures ?? []).map(({ name, value }) => [name, value]))

describe('an honest network raises no alarm', () => {
  let net
  beforeAll(async () => {
    net = await busyNetwork(POS, 12)
  })
  afterAll(() => net.close())
  const altered = (alter) => front(net, 'v0', { alter, still: true })

  it('through an endpoint that lags', async () => {
    let looks = 0
    const lagging = await altered(({ params }, honest) =>
      honest(params[0] === 'latest' ? [`0x${looks++ < 9 ? 2 : 3}`, false] : params),
    )
    const result = await checkFronts([await front(net, 'v1'), lagging], { from: 6 })
    expect(objections(result)).toEqual([])
    expect(figuresOf(result, 'liveness')[`blocks of lag at ${lagging.name}`]).toBeGreaterThan(1)
  })

  it.each([
    ['error 4444', () => refuse(4444, 'pruned history unavailable')],
    ['null', () => null],
  ])('where old blocks give %s, though a range that it cannot give is not passed', async (_, answer) => {
    const pruned = await altered(({ method, params }, honest) =>
      method === 'eth_getBlockByNumber' && params[1] && [1, 2, 3].includes(Number(params[0])) ? answer() : honest(),
    )
    const rest = await checkFronts([pruned], { to: 6 })
    expect([figuresOf(rest, 'state-root'), ...objections(rest)]).toMatchObject([
      { 'with receipts': 3, 'pruned and passed over': 3 },
    ])
    expect((await checkFronts([pruned], { to: 3 })).verdict).toBe('inconclusive')
    expect(objections(await checkFronts([pruned, await altered()], RANGE))).toEqual([])
    const result = await checkFronts([pruned], RANGE)
    expect([result.verdict, ...objections(result)]).toEqual(['inconclusive', expect.stringContaining('below 4')])
  })

  it('but blocks that are "pruned" above one that is served leave it unjudged', async () => {
    const holed = await altered(({ params }, honest) =>
      params[0] === '0x4' && params[1] ? refuse(-32000, 'no archive node') : honest(),
    )
    expect(objections(await checkFronts([holed], RANGE))).toEqual([expect.stringContaining('did not serve block 4')])
  })

  it('behind a gateway that blocks methods with a bare status', async () => {
    const gated = await altered(({ method, response }, honest) =>
      /Witness|Proof|^web3/.test(method) ? response.writeHead(403).end() : honest(),
    )
    const result = await checkFronts([gated], RANGE)
    expect([result.blocks, ...objections(result)]).toEqual([6])
  })

  it('behind a balancer that now and then answers from another branch', async () => {
    const strays = new Set(['eth_getBalance', 'eth_getBlockReceipts'])
    const balanced = await altered(({ method }, honest) =>
      strays.delete(method) ? (method === 'eth_getBalance' ? '0x2a' : []) : honest(),
    )
    expect([...objections(await checkFronts([balanced], RANGE)), ...strays]).toEqual([])
  })

  it('where old states are gone, and most methods are off', async () => {
    const plain = await altered(({ method }, honest) => {
      if (method === 'eth_getProof') return refuse(-32000, 'missing trie node')
      return /^debug|BlockReceipts|^web3/.test(method) ? refuse(-32601, 'the method does not exist') : honest()
    })
    const result = await checkFronts([plain], RANGE)
    expect(objections(result)).toEqual([])
    expect(checkNamed(result, 'witness-completeness')).toMatchObject({
      verdict: 'skipped',
      reason: expect.stringContaining('--chain'),
    })
    expect(plain.calls.filter(({ method }) => method === 'eth_getBlockReceipts')).toHaveLength(1)
    expect(checkNamed(result, 'rpc-consistency').verdict).toBe('pass')
  })

  it('under a rate limit, and through dropped connections', async () => {
    let count = 0
    const limited = await altered(({ response }, honest) => {
      const turn = count++ % 5
      if (turn === 0) return response.writeHead(429).end('slow down')
      if (turn === 1) return refuse(-32005, 'rate limit exceeded')
      return turn === 2 ? response.destroy() : honest()
    })
    const result = await checkFronts([limited], RANGE)
    expect([result.blocks, ...objections(result)]).toEqual([6])
  })

  it('but a dead endpoint leaves it unjudged, while the others are still checked', async () => {
    const dead = await altered()
    dead.close()
    const result = await checkFronts([await altered(), dead], RANGE)
    expect([result.verdict, ...objections(result)]).toEqual([
      'inconclusive',
      expect.stringContaining(`${dead.name} does not answer`),
    ])
    expect(checkNamed(result, 'state-root')).toMatchObject({ verdict: 'pass', examined: 6 })
    await expect(checkFronts([dead])).rejects.toThrow('no endpoint answers')
  })

  it('but an endpoint that dies half way leaves it unjudged', async () => {
    const dying = await altered(({ params }, honest) => (params[0] === '0x4' && params[1] ? dying.close() : honest()))
    expect((await checkFronts([dying], RANGE)).verdict).toBe('inconclusive')
  })

  describe('from the command line', () => {
    it('with keys in the URL, which reach the server and nothing that is written', async () => {
      const { at, chainquake } = workplace()
      const secrets = ['alice-user', 'pass-w0rd', 'path-k3y', 'query-k3y']
      const echoing = await altered(({ method, request }, honest) =>
        method === 'eth_getLogs' ? refuse(-32000, `bad ${request.url} ${request.headers.authorization}`) : honest(),
      )
      const url = `http://alice-user:pass-w0rd@${echoing.name}/v3/path-k3y?key=query-k3y`
      const { status, stdout, stderr } = await chainquake(
        'check',
        '--rpc',
        url,
        '--from',
        '5',
        '--to',
        '5',
        '--out',
        'out',
      )
      expect(status).toBe(3)
      expect(stdout).toContain('did not answer eth_getLogs')
      const { url: asked, headers } = echoing.calls[0].request
      const basic = btoa('alice-user:pass-w0rd')
      expect([asked, headers.authorization]).toEqual(['/v3/path-k3y?key=query-k3y', `Basic ${basic}`])
      const files = readdirSync(at('out'), { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
      expect(files.map(({ name }) => name)).toEqual(
        expect.arrayContaining(['report.json', 'report.md', 'report.html', 'junit.xml', 'history.jsonl']),
      )
      const written = [
        stdout,
        stderr,
        ...files.map((file) => readFileSync(join(file.parentPath, file.name), 'utf8')),
      ].join()
      for (const secret of [...secrets, basic]) expect(written).not.toContain(secret)
    })

    it('following the head until Ctrl-C, with a folder that `report` reads', async () => {
      const { start, ok } = workplace()
      const followed = await front(net, 'v0')
      const from = Number(await net.client('v0').getBlockNumber())
      const { terminal, end } = start('check', '--rpc', followed.url, '--follow', '--from', `${from}`, '--out', 'out')
      await eventually(() => expect(followed.calls.map(({ params }) => Number(params[0]))).toContain(from + 2))
      terminal.emit('SIGINT')
      expect(await end).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('proof of stake, with known rules'),
      })
      expect(await ok('report', 'out', '--format', 'markdown')).toContain('chain 1337')
    })

    it.each([
      [['--from', '5', '--to', '4'], '--from 5 is after --to 4'],
      [['--to', '9999'], '--follow waits for it'],
      [['--chain', 'sepolia'], '--chain has the chain id 11155111'],
      [['--rcp=http://127.0.0.1:1/secret'], 'unknown option'],
      [['--rpc', 'ws://secret@127.0.0.1:1'], 'must begin with http'],
    ])('refusing %s', async (args, words) => {
      const { at, chainquake } = workplace()
      const { status, stderr } = await chainquake('check', '--rpc', (await altered()).url, ...args)
      expect([status, stderr]).toEqual([2, expect.stringContaining(words)])
      expect([stderr.includes('secret'), readdirSync(at())]).toEqual([false, ['tmp']])
    })
  })
})

it.each(['eth_getBlockReceipts', 'eth_getLogs', 'eth_getProof', 'debug_executionWitness'])(
  'a reorg just before %s is no fault, and the new branch is read',
  async (target) => {
    await using net = await busyNetwork(POS, 6)
    const top = Number(await net.client('v0').getBlockNumber())
    let [reading, isDone] = [0, false]
    const alter = async ({ method, params }, honest) => {
      if (method === 'eth_getBlockByNumber' && params[1]) reading = Number(params[0])
      if (method === target && reading === top && !isDone) {
        isDone = true
        await net.reorg({ depth: 3, transactions: 'replaced' })
      }
      return honest()
    }
    const result = await checkFronts([await front(net, 'v0', { alter, still: true })], { from: 1, to: top })
    expect(objections(result)).toEqual([])
    expect(figuresOf(result, 'agreement')).toEqual({ reorgs: 1 })
    expect(checkNamed(result, 'state-root').examined).toBe(top + 2)
  },
)

it('a fork that lasts is caught, and one that heals is not', async () => {
  await using net = await busyNetwork({ ...POS, validators: 4 }, 2)
  await net.partition([['v0', 'v1', 'v2'], ['v3']])
  await net.wait({ blocks: 2, on: 'v3' })
  const sides = (alter) =>
    Promise.all(['v0', 'v3'].map((node) => front(net, node, { still: true, alter: node === 'v3' ? alter : undefined })))
  const to = Number(await net.client('v3').getBlockNumber())
  const forked = await checkFronts(await sides(), { from: 1, to, patienceMs: 50 })
  expect(objections(forked)).toEqual([expect.stringMatching(/^agreement: the endpoints have forked/)])

  let looks = 0
  async function healAtSecondLook({ params }, honest) {
    if (params[0] === 'finalized' && ++looks === 2) await net.heal().then(() => net.expect({ converged: true }))
    return honest()
  }
  const healed = await checkFronts(await sides(healAtSecondLook), { from: 1, to })
  expect([figuresOf(healed, 'agreement'), ...objections(healed)]).toEqual([{ reorgs: 1 }])
})

it('the seals of validators that a contract chooses are judged', async () => {
  await using net = await busyNetwork({ validators: 4, validatorSelection: 'contract' }, 4)
  const result = await checkFronts([await front(net, 'v0', { still: true })], { from: 1, to: 4 })
  expect([checkNamed(result, 'seals').examined, ...objections(result)]).toEqual([4])
})
