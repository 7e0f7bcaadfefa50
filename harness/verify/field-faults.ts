import type { Genesis } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../base/keccak.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import type { ExecutedFields } from './execute-block.ts'
import { NO_REQUESTS_HASH } from './header-fields.ts'
import type { Outcome } from './oracle-chain.ts'

/** Some versions of Besu leave these out of a QBFT header, which loses nothing while they have these values. */
const OMISSIBLE: Partial<RpcHeader> = {
  withdrawalsRoot: EMPTY_TRIE_ROOT,
  blobGasUsed: '0x0',
  requestsHash: NO_REQUESTS_HASH,
}

/** Where a header differs from what execution gave. Each fault is a phrase that follows the name of the block. */
export function fieldFaults(genesis: Genesis, header: RpcHeader, fields: ExecutedFields): string[] {
  return (Object.keys(fields) as (keyof RpcHeader)[]).flatMap((name) => {
    const stated = header[name] ?? undefined
    const expected = fields[name]
    if (stated === expected || (!stated && genesis.qbft && OMISSIBLE[name] === expected)) return []
    if (name === 'logsBloom') return ['has a logsBloom that its logs do not give']
    const show = (value: Hex) => (name === 'gasUsed' || name === 'blobGasUsed' ? BigInt(value) : value)
    const has = stated ? `has the ${name} ${show(stated)}` : `has no ${name}`
    return [`${has}, but ${expected ? `re-execution gives ${show(expected)}` : 'its fork has none'}`]
  })
}

/** The rule that the block breaks, or else where its header differs from what execution gave. */
export function outcomeFaults(
  genesis: Genesis,
  header: RpcHeader,
  outcome: Exclude<Outcome, { kind: 'unknown' }>,
): string[] {
  return outcome.kind === 'invalid' ? [`is invalid: ${outcome.reason}`] : fieldFaults(genesis, header, outcome.fields)
}
