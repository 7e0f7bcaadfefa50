// Each takes lists of signed transactions, and gives for each the milliseconds from its first one to a block of them all,
// with its state root.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { createBlock } from '@ethereumjs/block'
import { createCustomCommon, Mainnet } from '@ethereumjs/common'
import { Caches, MerkleStateManager } from '@ethereumjs/statemanager'
import { createTxFromRLP } from '@ethereumjs/tx'
import { Account, createAddressFromString } from '@ethereumjs/util'
import { createVM, runBlock } from '@ethereumjs/vm'
import { fromHex, toQuantity, toWord } from '../../../dist/base/hex.js'
import { bearerToken } from '../../../dist/base/jwt.js'
import { requireProgram } from '../../../dist/nodes/adapters/find-program.js'
import { CLI, newFolder, timed } from './measure.js'
import { GAS_LIMIT } from './workload.js'

const BATCH_SIZE = 100

async function post(url, calls, headers) {
  const body = JSON.stringify(calls.map(([method, ...params], id) => ({ jsonrpc: '2.0', id, method, params })))
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body,
  })
  return (await response.json()).map(({ result, error }) => (error ? assert.fail(error.message) : result))
}

async function timeBlock(url, transactions, build, number) {
  const calls = transactions.map((raw) => ['eth_sendRawTransaction', raw])
  const durationMs = await timed(async () => {
    for (let at = 0; at < calls.length; at += BATCH_SIZE) await post(url, calls.slice(at, at + BATCH_SIZE))
    await build(number)
  })
  const [receipts, { stateRoot }] = await post(url, [
    ['eth_getBlockReceipts', toQuantity(number)],
    ['eth_getBlockByNumber', toQuantity(number), false],
  ])
  assert.equal(receipts.filter(({ status }) => status === '0x1').length, transactions.length)
  assert.notEqual(BigInt(stateRoot), 0n)
  return durationMs
}

/** `start` gives the process, the words of the line that says it is ready, and what to make of that line. */
async function overHttp(genesis, blocks, start) {
  const folder = newFolder()
  writeFileSync(join(folder, 'genesis.json'), JSON.stringify(genesis))
  const { child, output, words, connect } = start(folder)
  const ended = once(child, 'exit')
  try {
    const line = new Promise((resolve) =>
      createInterface({ input: output }).on('line', (text) => text.includes(words) && resolve(text)),
    )
    const { url, build } = await connect(await Promise.race([line, ended.then(() => assert.fail('the node ended'))]))
    const durationsMs = []
    for (const transactions of blocks)
      durationsMs.push(await timeBlock(url, transactions, build, durationsMs.length + 1))
    return durationsMs
  } finally {
    child.kill('SIGKILL')
    await ended
  }
}

export function byChainquake(genesis, blocks) {
  return overHttp(genesis, blocks, (cwd) => {
    const flags = '--chain genesis.json --datadir data --port 0 --http.port 0 --authrpc.port 0 --log.format json'
    const child = spawn(process.execPath, [CLI, 'node', ...flags.split(' ')], { cwd })
    async function connect(line) {
      const { http, authrpc } = JSON.parse(line).fields
      const secret = Buffer.from(readFileSync(join(cwd, 'data/jwt.hex'), 'utf8').trim(), 'hex')
      function build(number) {
        const attributes = {
          timestamp: toQuantity(number),
          prevRandao: toWord(0),
          suggestedFeeRecipient: `0x${'c0'.repeat(20)}`,
          withdrawals: [],
        }
        return post(authrpc, [['testing_commitBlockV1', attributes]], {
          authorization: bearerToken(secret, Date.now()),
        })
      }
      return { url: http, build }
    }
    return { child, output: child.stderr, words: '"started"', connect }
  })
}

export function byAnvil(genesis, blocks) {
  return overHttp(genesis, blocks, (cwd) => {
    const flags = `--init genesis.json --hardfork shanghai --chain-id 1337 --gas-limit ${GAS_LIMIT} --no-mining --accounts 0 --order fifo --host 127.0.0.1 --port 0`
    const child = spawn(requireProgram('anvil'), flags.split(' '), { cwd })
    async function connect(line) {
      const url = `http://${line.split(' ').at(-1)}`
      await post(url, [['anvil_setLoggingEnabled', false]])
      return { url, build: () => post(url, [['evm_mine']]) }
    }
    return { child, output: child.stdout, words: 'Listening on', connect }
  })
}

/** The library as it comes, from raw bytes, in this process. Only the first block. */
export async function byRunBlock({ alloc }, [raws]) {
  const common = createCustomCommon({ chainId: 1337 }, Mainnet, { hardfork: 'shanghai' })
  const stateManager = new MerkleStateManager({ common, caches: new Caches() })
  for (const [key, { balance, code, storage = {} }] of Object.entries(alloc)) {
    const address = createAddressFromString(key)
    await stateManager.putAccount(address, new Account(0n, BigInt(balance)))
    if (code) await stateManager.putCode(address, fromHex(code))
    for (const [slot, value] of Object.entries(storage))
      await stateManager.putStorage(address, fromHex(slot), fromHex(value))
  }
  await stateManager.getStateRoot()
  const vm = await createVM({ common, stateManager })
  const durationMs = await timed(async () => {
    const transactions = raws.map((raw) => createTxFromRLP(fromHex(raw), { common }))
    const block = createBlock(
      { header: { number: 1, gasLimit: GAS_LIMIT, baseFeePerGas: 10 ** 9 }, transactions, withdrawals: [] },
      { common },
    )
    const { receipts } = await runBlock(vm, { block, generate: true, skipBlockValidation: true })
    assert.equal(receipts.filter(({ status }) => status === 1).length, raws.length)
  })
  return [durationMs]
}
