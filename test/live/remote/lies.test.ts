import { RLP } from '@ethereumjs/rlp'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { fromHex, toHex } from '../../../base/hex.ts'
import { hashFields, headerFromRpc } from '../../../harness/verify/header-fields.ts'
import { checkNamed, objections } from '../../simulate.ts'
import { busyNetwork, checkFronts, front, rewriting } from './front.ts'

const OTHER = `0x${'ab'.repeat(32)}`
const RANGE = { from: 3, to: 6 }
const inBlock = (number, change) =>
  rewriting('eth_getBlockByNumber', (block) =>
    Number(block.number) === number ? { ...block, ...change(block) } : block,
  )
const passed = ({ checks }) => checks.filter(({ verdict }) => verdict === 'pass').map(({ name }) => name)

function expectCaught(result, check, words) {
  expect(result.verdict).toBe('fail')
  expect(
    checkNamed(result, check)
      .violations.map(({ message }) => message)
      .join('\n'),
  ).toMatch(words)
}

describe.each(['qbft', 'pos'])('on a %s network', (consensus) => {
  let net
  beforeAll(async () => {
    net = await busyNetwork({
      consensus,
      validators: 4,
      blockTime: '1s',
      ...(consensus === 'pos' && { epochLength: 2 }),
    })
  })
  afterAll(() => net.close())
  const through = async (alter, order = RANGE) => checkFronts([await front(net, 'v0', { alter, still: true })], order)

  it('honest endpoints pass every check that applies, and are only read from', async () => {
    const fronts = [await front(net, 'v0'), await front(net, 'v1')]
    const result = await checkFronts(fronts)
    expect(objections(result)).toEqual([])
    const own = consensus === 'qbft' ? ['seals', 'validator-set'] : ['finality']
    expect(passed(result)).toEqual(
      expect.arrayContaining([
        'agreement',
        'state-root',
        'liveness',
        'witness-completeness',
        'rpc-consistency',
        ...own,
      ]),
    )
    expect(checkNamed(result, 'cache-guard')).toMatchObject({
      verdict: 'skipped',
      reason: expect.stringContaining('runs itself'),
    })
    for (const { method } of fronts.flatMap(({ calls }) => calls))
      expect(method).toMatch(/_(get[A-Z]\w+|chainId|chainConfig|clientVersion|executionWitness\w*)$/)
  })

  it.each(['stateRoot', 'receiptsRoot', 'transactionsRoot'])('a wrong %s is caught', async (field) => {
    expectCaught(await through(inBlock(5, () => ({ [field]: OTHER }))), 'state-root', /block 5/)
  })

  it('a log dropped from eth_getLogs is caught', async () => {
    expectCaught(
      await through(rewriting('eth_getLogs', (logs) => logs.slice(1))),
      'rpc-consistency',
      /logs in its receipts, but eth_getLogs/,
    )
  })

  it('a log dropped from the receipts and from eth_getLogs alike is caught', async () => {
    const kept = (logs) => logs.filter(({ logIndex }) => logIndex !== '0x0')
    const alter = async (call, honest) => {
      const result = await honest()
      if (call.method === 'eth_getLogs') return kept(result)
      return call.method === 'eth_getBlockReceipts'
        ? result.map((each) => ({ ...each, logs: kept(each.logs) }))
        : result
    }
    expectCaught(await through(alter), 'state-root', /has the receiptsRoot .* but its receipts give/)
  })

  it('a wrong balance is caught', async () => {
    expectCaught(await through(rewriting('eth_getBalance', () => '0x2a')), 'state-root', /served with 42 wei/)
  })

  it('a witness without its code is caught', async () => {
    expectCaught(
      await through(rewriting('debug_executionWitness', (witness) => ({ ...witness, codes: [] }))),
      'witness-completeness',
      /code/,
    )
  })

  it('a stale head is caught, beside a node that moves on and alone', async () => {
    const alter = ({ params }, honest) => honest(params[0] === 'latest' ? ['0x4', false] : params)
    const stale = await front(net, 'v1', { alter, still: true })
    const beside = await checkFronts([await front(net, 'v0', { still: true }), stale], { from: 4, patienceMs: 50 })
    expectCaught(beside, 'liveness', new RegExp(`${stale.name} stayed at block 4 .* while others reached`))
    expect(checkNamed(beside, 'agreement').verdict).toBe('pass')
    expectCaught(await checkFronts([stale], { from: 4, patienceMs: 50 }), 'liveness', /no endpoint has a later one/)
  })

  if (consensus === 'pos') {
    it('a wrong root is caught though the hash is made to fit it', async () => {
      const alter = inBlock(5, (block) => ({
        stateRoot: OTHER,
        hash: hashFields(headerFromRpc({ ...block, stateRoot: OTHER })),
      }))
      const result = await through(alter)
      expectCaught(result, 'state-root', /own proof .* does not lead to/)
      expectCaught(result, 'agreement', /block 6 .*names the parent/)
    })

    it('a header that is not of its body leaves the block unjudged', async () => {
      const alter = rewriting('eth_getBlockByNumber', (block, [at, isFull]) =>
        at === '0x6' && !isFull ? { ...block, hash: OTHER } : block,
      )
      expect(objections(await through(alter))).toContainEqual(expect.stringContaining('are of different blocks'))
    })

    it('a halted chain is caught behind a balancer whose nodes stopped at different heights', async () => {
      let turn = 0
      const alter = ({ params }, honest) =>
        honest(params[0] === 'latest' ? [turn++ % 3 === 2 ? '0x6' : '0x5', false] : params)
      expectCaught(await through(alter, { from: 5, patienceMs: 50 }), 'liveness', /stayed at block 6/)
    })

    it('a finalized block that is not in the chain is caught', async () => {
      const alter = rewriting('eth_getBlockByNumber', (block, [tag]) =>
        tag === 'finalized' ? { ...block, hash: OTHER } : block,
      )
      expectCaught(await through(alter), 'finality', /has another block at that height/)
    })
    return
  }

  // A block's hash does not cover its seals.
  const withSeals = (change) =>
    inBlock(5, ({ extraData }) => {
      const fields = RLP.decode(fromHex(extraData))
      return { extraData: toHex(RLP.encode(fields.with(4, change(fields[4])))) }
    })

  it.each([
    ['forged', ([first, ...rest]) => [first.with(40, first[40] ^ 1), ...rest]],
    ['repeated', (seals) => seals.map(() => seals[0])],
    ['missing', (seals) => seals.slice(0, 2)],
  ])('a %s seal is caught', async (_, change) => {
    const result = await through(withSeals(change))
    expectCaught(result, 'seals', /block 5/)
    expect(checkNamed(result, 'state-root').verdict).toBe('pass')
  })

  it('another chain with the same id is not taken for a node that lags', async () => {
    await using other = await busyNetwork({ validators: 1 }, 2)
    const fronts = [await front(net, 'v0', { still: true }), await front(other, 'v0', { still: true })]
    expectCaught(await checkFronts(fronts, { from: 6, to: 6 }), 'agreement', /forked: as block 2/)
  })

  it('a wrong list of validators is caught', async () => {
    expectCaught(
      await through(rewriting('qbft_getValidatorsByBlockHash', (list) => list.slice(1))),
      'validator-set',
      /qbft_getValidatorsByBlockHash/,
    )
  })
})
