import { toWord } from '../../../base/hex.ts'
import { runCheck } from '../../../harness/checks/check.ts'
import { History } from '../../../harness/history/history.ts'
import { keyOf } from '../../../harness/network/keys.ts'

const NODES = ['v0', 'v1', 'v2', 'v3']

/** Blocks are named by branch and height. Branch b leaves branch a after block 2. */
export const id = (name) => ({ number: Number(name.slice(1)), hash: toWord(Number.parseInt(name, 16)) })
const parentOf = (name) => `${name[0] === 'b' && id(name).number > 3 ? 'b' : 'a'}${id(name).number - 1}`
const BLOCKS = ['a0', 'a1', 'a2', 'a3', 'a4', 'a5', 'b3', 'b4', 'b5']

export const commit = (node, name) => ({ type: 'commit', node, ...id(name) })
export const lifecycle = (node, change) => ({ type: 'lifecycle', node, change })
export const settle = (phase) => ({ type: 'settle', phase, boundMs: 10_000 })
export const checkpoints = (node, finalized, head, safe = finalized) => ({
  type: 'checkpoints',
  node,
  finalized: finalized && id(finalized),
  safe: safe && id(safe),
  head: id(head),
})

/** Four running validators, and then the facts. A number among them lets that many seconds pass. */
export function judge(check, facts) {
  const addresses = NODES.map((node) => keyOf(node).address)
  const opening = [
    {
      type: 'run',
      genesis: { config: { chainId: 1 }, gasLimit: '0x1000000', difficulty: '0x0' },
      beacon: { genesisTimeMs: 0, slotMs: 500, slotsPerEpoch: 4, validators: addresses },
    },
    ...NODES.flatMap((node, index) => [
      { type: 'node', node, address: addresses[index] },
      lifecycle(node, 'started'),
      { type: 'ready', node },
    ]),
    ...BLOCKS.map((name) => ({
      type: 'block',
      node: 'v0',
      block: { ...id(name), parentHash: name === 'a0' ? toWord(0) : id(parentOf(name)).hash, transactions: [] },
    })),
  ]
  const history = new History()
  let atMs = 0
  for (const fact of [...opening, ...facts.flat()])
    if (typeof fact === 'number') atMs += fact * 1000
    else history.append({ atMs, ...fact })
  return runCheck(check, history)
}
