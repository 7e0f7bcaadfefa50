import { genesisToJson } from '../../../base/genesis-json.ts'
import { fromHex } from '../../../base/hex.ts'
import { devnet } from '../../../harness/index.ts'
import { planNetwork } from '../../../harness/network/plan-network.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'

/** The files of a chain with logs in it: genesis.json, and its blocks as RLP in `first.rlp` and `second.rlp`. */
export async function savedChain(consensus, length) {
  const network = { consensus, validators: 1 }
  const genesis = genesisToJson(planNetwork(parseScenario(JSON.stringify({ network, steps: [] }), {}).network).genesis)
  await using net = await devnet({ ...network, seed: 1 })
  await net.load({ kind: 'logs', tps: 2 })
  await net.wait({ blocks: length })
  const raw = (_, at) => net.client().request({ method: 'debug_getRawBlock', params: [`0x${(at + 1).toString(16)}`] })
  const blocks = (await Promise.all(Array.from({ length }, raw))).map(fromHex)
  return {
    head: (await net.client().getBlock({ blockNumber: BigInt(length) })).hash,
    files: {
      'genesis.json': JSON.stringify(genesis),
      'first.rlp': Buffer.concat(blocks.slice(0, length / 2)),
      'second.rlp': Buffer.concat(blocks.slice(length / 2)),
    },
  }
}

export const inFolder = (datadir) => ['--chain', 'genesis.json', '--datadir', datadir]
