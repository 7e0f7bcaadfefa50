import type { Fork } from '../../../base/genesis.ts'
import { GAS_LIMIT_MAX, GAS_LIMIT_MIN } from '../../../base/genesis.ts'
import { blockToRlp, bodyRoots } from './block.ts'
import { InvalidBlockError } from './errors.ts'
import { GAS_LIMIT_BOUND_DIVISOR, inheritedGasLimit } from './fee-market.ts'
import { LATER_FIELDS } from './header.ts'
import { encodeRlp } from './rlp.ts'
import type { Block, ChainSpec, Header } from './types.ts'

const OMMERS_MAX = 2
/** EIP-7934. */
const OSAKA_BLOCK_BYTES_MAX = 8_388_608

const FORK_OF_FIELD: Record<(typeof LATER_FIELDS)[number], Fork> = {
  baseFee: 'london',
  withdrawalsRoot: 'shanghai',
  blobGasUsed: 'cancun',
  excessBlobGas: 'cancun',
  parentBeaconBlockRoot: 'cancun',
  requestsHash: 'prague',
  blockAccessListHash: 'amsterdam',
  slotNumber: 'amsterdam',
}

/** The header rules that every kind of consensus shares. Throws `InvalidBlockError`, as all of this file does. */
export function checkHeaderFields(header: Header, parent: Header, spec: ChainSpec): void {
  expectField(header, 'number', parent.number + 1, 'its parent')
  checkShape(header, spec)
  checkGasLimit(header, inheritedGasLimit(spec.genesis, parent))
  expectField(header, 'baseFee', spec.nextBaseFee(parent, header.timestamp), 'its parent')
  if (header.excessBlobGas !== undefined)
    expectField(header, 'excessBlobGas', spec.nextExcessBlobGas(parent, header.timestamp), 'its parent')
}

function checkShape(header: Header, spec: ChainSpec): void {
  // Besu 24.5 to 25.12 ends a QBFT header after baseFee under every fork, and one chain can hold both shapes.
  const endsEarly = spec.genesis.qbft && LATER_FIELDS.slice(1).every((field) => header[field] === undefined)
  for (const field of endsEarly ? LATER_FIELDS.slice(0, 1) : LATER_FIELDS) {
    const demanded = spec.isActive(FORK_OF_FIELD[field], header)
    if (demanded === (header[field] !== undefined)) continue
    throw new InvalidBlockError(`a ${spec.forkAt(header)} header must ${demanded ? 'have' : 'not have'} ${field}`)
  }
}

function checkGasLimit({ gasLimit, gasUsed }: Header, inherited: bigint): void {
  if (gasLimit < GAS_LIMIT_MIN || gasLimit > GAS_LIMIT_MAX)
    throw new InvalidBlockError(`gasLimit is ${gasLimit}, outside ${GAS_LIMIT_MIN} to ${GAS_LIMIT_MAX}`)
  const bound = inherited / GAS_LIMIT_BOUND_DIVISOR
  if (gasLimit >= inherited + bound || gasLimit <= inherited - bound)
    throw new InvalidBlockError(`gasLimit is ${gasLimit}, but must differ from ${inherited} by less than ${bound}`)
  if (gasUsed > gasLimit) throw new InvalidBlockError(`gasUsed is ${gasUsed}, over the gasLimit of ${gasLimit}`)
}

export function checkBody(block: Block, spec: ChainSpec): void {
  const { header, ommers } = block
  const roots = bodyRoots(block)
  for (const field of ['transactionsRoot', 'ommersHash', 'withdrawalsRoot'] as const)
    expectField(header, field, roots[field], 'the body')

  const ommersMax = spec.isActive('paris', header) ? 0 : OMMERS_MAX
  if (ommers.length > ommersMax)
    throw new InvalidBlockError(`a ${spec.forkAt(header)} block can have ${ommersMax} ommers, not ${ommers.length}`)

  if (!spec.isActive('osaka', header)) return
  const bytes = encodeRlp(blockToRlp(block)).length
  if (bytes > OSAKA_BLOCK_BYTES_MAX)
    throw new InvalidBlockError(`the block has ${bytes} bytes, over the limit of ${OSAKA_BLOCK_BYTES_MAX}`)
}

/** The most telling difference first: a wrong amount of gas changes every root after it. */
const RESULT_FIELDS = [
  'gasUsed',
  'blobGasUsed',
  'logsBloom',
  'receiptsRoot',
  'requestsHash',
  'stateRoot',
  'blockAccessListHash',
] as const

/** The fields of a header that follow from executing its block. */
export type Results = Pick<Header, (typeof RESULT_FIELDS)[number]>

export function checkResults(header: Header, results: Results): void {
  for (const field of RESULT_FIELDS) expectField(header, field, results[field], 'execution')
}

function expectField<F extends keyof Header>(header: Header, field: F, expected: Header[F], source: string): void {
  if (header[field] !== expected)
    throw new InvalidBlockError(`${field} is ${header[field] ?? 'absent'}, but ${source} gives ${expected ?? 'none'}`)
}
