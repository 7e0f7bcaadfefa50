import { describe, expect, it } from 'vitest'
import { toQuantity, toWord } from '../../../../base/hex.ts'
import { ACCOUNTS, growBranch, plainRules, signTransaction, testGenesis } from '../chain/test-chain.ts'
import { addressOfByte, BOX, BOX_CODE, refusal, request, startNode } from './test-node.ts'

/** Stores the hash of block 2 in slot 0, and returns it. */
const RECALLER = addressOfByte('b3')
const RECALLER_CODE = '0x6002408060005560005260206000f3'

const genesis = testGenesis({
  alloc: [
    [BOX, { code: BOX_CODE }],
    [RECALLER, { code: RECALLER_CODE }],
  ],
})
const put = (account, nonce, word) => signTransaction(ACCOUNTS[account], { to: BOX, data: toWord(word), nonce })
const recall = (account, nonce) => signTransaction(ACCOUNTS[account], { to: RECALLER, nonce, gas: 100_000n })

/** On a shared block 1, a loser of five blocks and a winner of two. One transaction is in both, at different places. */
async function growBoth({ world, chain }) {
  const both = await put(0, 1, 2)
  const losing = [[both], [await put(0, 2, 3), await recall(0, 3)], [await put(0, 4, 4)], [], []]
  const winning = [[await put(1, 0, 5), await put(1, 1, 6), both], [await recall(1, 2)]]
  const grow = (parent, lists) => world.drive(() => growBranch(chain, parent, lists))
  const [shared] = await grow(chain.head(), [[await put(0, 0, 1)]])
  return { shared, loser: await grow(shared, losing), winner: await grow(shared, winning) }
}

async function onLosingBranch() {
  const node = await startNode({ genesis })
  const branches = await growBoth(node)
  const choose = (choice) => node.world.drive(() => node.chain.setForkChoice(choice))
  await choose({ head: branches.loser.at(-1).hash })
  await node.world.advance(100)
  return { ...node, ...branches, choose }
}

function questionsOn({ shared, loser, winner }) {
  const heights = [0, 1, 2, 3, 4, 5, 6, 7].map(toQuantity).concat('latest')
  const transactions = [shared, ...loser, ...winner].flatMap((block) => block.transactions)
  return [
    ['eth_blockNumber'],
    ['eth_gasPrice'],
    ['eth_feeHistory', '0x9', 'latest', [50]],
    ['eth_getLogs', { fromBlock: 'earliest' }],
    ...heights.flatMap((height) => [
      ['eth_getBlockByNumber', height, true],
      ['eth_getBlockReceipts', height],
      ['eth_getTransactionByBlockNumberAndIndex', height, '0x0'],
      ['eth_getLogs', { fromBlock: height, toBlock: height, address: BOX }],
      ['eth_getProof', BOX, ['0x0'], height],
      ['eth_getTransactionCount', ACCOUNTS[0].address, height],
      ['eth_getStorageAt', RECALLER, '0x0', height],
      ['eth_call', { to: RECALLER }, height],
      ['debug_getModifiedAccountsByNumber', height],
    ]),
    ...transactions.map(({ hash }) => ['eth_getTransactionReceipt', hash]),
    ...winner.flatMap((block) => block.transactions).map(({ hash }) => ['eth_getTransactionByHash', hash]),
  ]
}

async function answers({ send }, questions) {
  const all = []
  for (const [method, ...params] of questions) all.push({ method, params, answer: await send({ method, params }) })
  return all
}

describe('after a reorg', () => {
  it('a node answers as one that only ever saw the winner', async () => {
    const node = await onLosingBranch()
    const { shared, winner } = node
    const questions = questionsOn(node)
    const before = await answers(node, questions)
    await node.choose({ head: winner[1].hash })

    const fresh = await startNode({ genesis })
    for (const block of [shared, ...winner]) await fresh.world.drive(() => fresh.chain.import(block))
    const expected = await answers(fresh, questions)
    expect(await answers(node, questions)).toEqual(expected)
    expect(before).not.toEqual(expected)
    expect(await node.call('eth_getStorageAt', RECALLER, '0x0')).toBe(winner[0].hash)

    await node.choose({ head: node.loser.at(-1).hash })
    const onChain = ({ method }) => method !== 'eth_getTransactionByHash'
    expect((await answers(node, questions)).filter(onChain)).toEqual(before.filter(onChain))
  })

  it('an abandoned block is served by hash, unless it must be canonical', async () => {
    const { call, choose, loser, winner } = await onLosingBranch()
    const blockHash = loser[1].hash
    const read = () =>
      Promise.all([
        call('eth_getBlockByHash', blockHash, true),
        call('eth_getBlockReceipts', blockHash),
        call('eth_getLogs', { blockHash }),
        call('eth_getProof', BOX, ['0x0'], { blockHash }),
        call('eth_call', { to: RECALLER }, { blockHash }),
        call('debug_getModifiedAccountsByHash', blockHash),
      ])
    const before = await read()
    await choose({ head: winner[1].hash })
    expect(await read()).toEqual(before)
    const strict = call('eth_getBalance', BOX, { blockHash, requireCanonical: true })
    await expect(strict).rejects.toMatchObject(refusal(-32000, 'not canonical'))
    const pending = await call('eth_getTransactionByHash', loser[1].transactions[0].hash)
    expect(pending).toMatchObject({ nonce: '0x2', blockHash: null })
  })

  it('filters hear the old logs retracted, newest first, then the new logs and heads', async () => {
    const { call, choose, shared, winner } = await onLosingBranch()
    const [logs, heads] = [await call('eth_newFilter', {}), await call('eth_newBlockFilter')]
    const heard = async () =>
      (await call('eth_getFilterChanges', logs)).map(({ data, removed }) => Number(data) * (removed ? -1 : 1))
    await choose({ head: winner[1].hash })
    expect(await heard()).toEqual([-4, -3, -2, 5, 6, 2])
    await choose({ head: shared.hash })
    expect(await heard()).toEqual([-2, -6, -5])
    expect(await call('eth_getFilterChanges', heads)).toEqual([...winner, shared].map(({ hash }) => hash))
  })
})

describe('safe and finalized', () => {
  const numberOf = async (call, tag) => Number((await call('eth_getBlockByNumber', tag, false)).number)

  it('are an error until a fork choice names them', async () => {
    const { call, choose, shared, loser } = await onLosingBranch()
    for (const tag of ['safe', 'finalized']) {
      await expect(numberOf(call, tag)).rejects.toMatchObject(refusal(-39001, `no block is ${tag} yet`))
      await expect(call('eth_getLogs', { fromBlock: tag })).rejects.toMatchObject(refusal(-39001))
    }
    await choose({ head: loser[2].hash, safe: loser[0].hash, finalized: shared.hash })
    expect([await numberOf(call, 'finalized'), await numberOf(call, 'safe')]).toEqual([1, 2])
    expect(await call('eth_getStorageAt', BOX, '0x0', 'safe')).toBe(toWord(2))
  })

  it('are the head where blocks are final at once', async () => {
    const { call, mine } = await startNode({ rules: { ...plainRules, isFinalAtOnce: true } })
    await mine()
    expect([await numberOf(call, 'finalized'), await numberOf(call, 'safe')]).toEqual([1, 1])
  })
})

it('a call that races reorgs answers from one branch', async () => {
  const { world, host, chain, server, choose, shared, loser, winner } = await onLosingBranch()
  // Long enough that a walk over it lets other work run.
  const padding = Array.from({ length: 70 }, () => [])
  const tips = []
  for (const branch of [loser, winner])
    tips.push((await world.drive(() => growBranch(chain, branch.at(-1), padding))).at(-1))
  const questions = [
    ['eth_getLogs', [{ fromBlock: 'earliest' }]],
    ['eth_feeHistory', ['0xff', 'latest', [50]]],
    ['eth_estimateGas', [{ to: RECALLER }]],
    ['debug_getModifiedAccountsByNumber', [shared.header.number, 'latest']],
  ].map(([method, params]) => JSON.stringify(request(method, params)))
  const possible = []
  for (const { hash } of tips) {
    await choose({ head: hash })
    for (const question of questions) possible.push(await world.drive(() => server.handle(question)))
  }
  expect(possible.filter((answer) => answer.includes('"error"'))).toEqual([])

  let moves = 0
  const overtaken = new Set()
  await world.drive(async () => {
    let isAsking = true
    const reorging = (async () => {
      for (; isAsking; moves++) await chain.setForkChoice({ head: tips[moves % 2].hash })
    })()
    for (let round = 0; round < 100 && overtaken.size < questions.length; round++) {
      for (const question of questions.filter((each) => !overtaken.has(each))) {
        const movesBefore = moves
        expect(possible).toContain(await server.handle(question))
        if (moves > movesBefore) overtaken.add(question)
      }
      await host.yield()
    }
    isAsking = false
    await reorging
  })
  expect(overtaken.size).toBe(questions.length)
})
