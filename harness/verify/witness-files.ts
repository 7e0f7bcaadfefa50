import { existsSync } from 'node:fs'
import { readEncodedFile } from '../../base/data-file.ts'
import { CannotJudgeError, ChainquakeError, InputError, messageOf } from '../../base/errors.ts'
import type { Fork, Genesis } from '../../base/genesis.ts'
import { readGenesisFile } from '../../base/genesis-file.ts'
import { type Hex, shortHex } from '../../base/hex.ts'
import { naming } from '../../base/naming.ts'
import { counted } from '../../reports/text.ts'
import type { RpcBlock, RpcTransaction } from '../history/rpc-objects.ts'
import { readBlock } from './block-input.ts'
import { forkOf } from './fork-rules.ts'
import { guessNearMisses } from './near-misses.ts'
import { isDaoFork, PUBLIC_CHAINS, publicChain } from './public-chains.ts'
import { hashFaults } from './qbft-rules.ts'
import { asRpcJson } from './saved-json.ts'
import { type ItemCounts, verifyWitness, type WitnessVerification } from './verify-witness.ts'

/** The witness of a full mainnet block is tens of MiB as JSON. */
const MEBIBYTES_MAX = 256

interface WitnessFiles {
  block: string
  witness: string
  chain: string
}

type WitnessReport = WitnessVerification & {
  block: { number: number; hash: Hex; fork: Fork; transactions: number }
}

/** Throws InputError if a file cannot be read or the three do not belong together. */
export async function verifyWitnessFiles(files: WitnessFiles): Promise<WitnessReport> {
  const genesis = readChain(files.chain)
  const saved = { block: readSaved(files.block), witness: readSaved(files.witness) }
  const { report, lack } = await judge(saved, files, genesis)
  if (report.verdict === 'pass') return report
  if (lack) throw new InputError(`${files.block}: ${lack}`)

  for (const file of ['block', 'witness'] as const) {
    const guess = guessNearMisses(saved[file])
    if (!guess) continue
    const other = await judge({ ...saved, [file]: guess.json }, files, genesis).catch((error) => {
      if (!(error instanceof ChainquakeError)) throw error
    })
    if (other && other.report.faults.length < report.faults.length)
      throw new InputError(`${files[file]}: ${guess.complaint}`)
  }
  return report
}

async function judge(
  { block: blockInput, witness }: { block: unknown; witness: unknown },
  files: WitnessFiles,
  genesis: Genesis,
): Promise<{ report: WitnessReport; lack?: string }> {
  const {
    block,
    statedHash = block.hash,
    lack,
  } = naming(files.block, () => {
    const read = readBlock(blockInput, genesis)
    assertVerifiable(read.block, genesis)
    return read
  })

  const number = Number(block.number)
  const verification = await verifyWitness({ block, witness, genesis }).catch((error) =>
    naming(files.witness, () => {
      if (error instanceof InputError) throw error
      throw new CannotJudgeError(`block ${number} could not be executed: ${messageOf(error)}`, { cause: error })
    }),
  )
  const about = { number, hash: block.hash, fork: forkOf(genesis, block), transactions: block.transactions.length }
  return { report: { ...withHashFault(verification, statedHash, block.hash), block: about }, lack }
}

export function summarize({ block, ...result }: WitnessReport): string[] {
  const name = `block ${block.number} (${shortHex(block.hash)})`
  const rules = `${counted(block.transactions, 'transaction')}, under the rules of ${block.fork}`
  if (result.verdict === 'fail') {
    const [first, ...others] = result.faults
    return [`✗ ${name} ${first}`, ...others.map((fault) => `  it also ${fault}`), `  ${rules}`]
  }
  const items = ({ nodes, codes, headers }: ItemCounts) =>
    `${counted(nodes, 'trie node')}, ${counted(codes, 'code')}, ${counted(headers, 'header')}`
  return [
    `✓ ${name} executes from its witness alone, and gives the roots, bloom and gas in its header`,
    `  ${rules}`,
    `  witness: ${items(result.items)}`,
    `  not needed: ${items(result.unused)}`,
  ]
}

export function readChain(chain: string): Genesis {
  const known = publicChain(chain)
  if (known) return known
  if (!existsSync(chain))
    throw new InputError(`--chain: "${chain}" is not ${PUBLIC_CHAINS.join(', ')} or the path of a genesis file`)
  return readGenesisFile(chain)
}

function readSaved(path: string): unknown {
  const data = readEncodedFile(path, MEBIBYTES_MAX)
  return naming(path, () => asRpcJson(data))
}

function assertVerifiable(block: RpcBlock, genesis: Genesis): void {
  if (Number(block.number) === 0) throw new InputError('block 0 is not executed, and has no witness')
  const other = block.transactions.map(chainIdOf).find((id) => id !== undefined)
  if (other !== undefined && other !== genesis.chainId)
    throw new InputError(`its transactions are for chain ${other}, but --chain has the id ${genesis.chainId}`)
  if (BigInt(block.timestamp) < genesis.header.timestamp)
    throw new InputError('it is older than the chain that --chain names')
  if (isDaoFork(genesis, Number(block.number)))
    throw new CannotJudgeError('the block of the DAO fork moves balances by decree, which is not modelled')
}

function chainIdOf({ type, chainId, v }: RpcTransaction): bigint | undefined {
  if (type !== '0x0') return chainId ? BigInt(chainId) : undefined
  return v && BigInt(v) >= 35n ? (BigInt(v) - 35n) / 2n : undefined
}

function withHashFault(verification: WitnessVerification, stated: Hex, actual: Hex): WitnessVerification {
  if (stated === actual) return verification
  const faults = [...verification.faults, ...hashFaults({ hash: actual }, stated)]
  return verification.verdict === 'pass' ? { verdict: 'fail', cause: 'mismatch', faults } : { ...verification, faults }
}
