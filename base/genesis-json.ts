import type { Genesis, GenesisAccount, GenesisHeader } from './genesis.ts'
import { blobScheduleToJson, forksToJson, readBlobSchedule, readForks } from './genesis-json/forks.ts'
import { qbftToJson, readQbft } from './genesis-json/qbft.ts'
import {
  address,
  bytes,
  defined,
  flag,
  jsonInteger,
  padded,
  positive,
  type Reader,
  refusal,
  type Section,
  section,
  uint64,
  uint256,
} from './genesis-json/section.ts'
import { type Hex, optionalQuantity, toQuantity, toWord, ZERO_ADDRESS, ZERO_HASH } from './hex.ts'

/** Reads a Besu or geth genesis file, ignoring the keys that it does not know. Throws `InputError`. */
export function parseGenesis(json: unknown): Genesis {
  const file = section(json, '')
  if (!file.has('config') && file.has('genesis') && file.has('blockchain'))
    throw refusal('', "this is the input of Besu's generate-blockchain-config, and no genesis yet", [
      'Give the genesis.json that this command writes, or what stands under "genesis" as a file of its own.',
    ])
  if (!file.has('config'))
    throw refusal('', 'the file has no "config" section', [
      'That section gives the chain id, the forks and the consensus:',
      '"config": { "chainId": 1337, "londonBlock": 0, "qbft": { "blockperiodseconds": 2 } }',
    ])
  const config = file.required('config', section)
  return defined({
    qbft: readQbft(config),
    chainId: config.required('chainId', uint256),
    forks: readForks(config),
    zeroBaseFee: config.optional('zeroBaseFee', flag) ?? false,
    contractSizeLimit: config.optional('contractSizeLimit', positive),
    blobSchedule: readBlobSchedule(config),
    depositContractAddress: config.optional('depositContractAddress', address),
    withdrawalRequestContractAddress: config.optional('withdrawalRequestContractAddress', address),
    consolidationRequestContractAddress: config.optional('consolidationRequestContractAddress', address),
    header: readHeader(file),
    alloc: file.optional('alloc', hexMap(20, account)) ?? new Map(),
  })
}

function readHeader(file: Section): GenesisHeader {
  for (const key of ['number', 'gasUsed']) {
    const value = file.optional(key, uint64)
    if (value) throw refusal(file.pathOf(key), `expected 0, found ${value}`)
  }
  return defined({
    parentHash: file.optional('parentHash', padded(32)) ?? ZERO_HASH,
    coinbase: file.optional('coinbase', padded(20)) ?? ZERO_ADDRESS,
    difficulty: file.optional('difficulty', uint256) ?? 0n,
    gasLimit: file.required('gasLimit', uint64),
    timestamp: file.optional('timestamp', uint64) ?? 0n,
    extraData: file.optional('extraData', bytes) ?? '0x',
    mixHash: file.optional('mixHash', padded(32)) ?? ZERO_HASH,
    nonce: `0x${(file.optional('nonce', uint64) ?? 0n).toString(16).padStart(16, '0')}`,
    baseFee: file.optional('baseFeePerGas', uint256),
    blobGasUsed: file.optional('blobGasUsed', uint64),
    excessBlobGas: file.optional('excessBlobGas', uint64),
  })
}

/** An object whose keys are hex. Real files drop leading zeros from both slots and addresses. */
function hexMap<T>(keyLength: number, read: Reader<T>): Reader<Map<Hex, T>> {
  return (value, path) => {
    const map = new Map<Hex, T>()
    for (const [spelling, member] of section(value, path).entries) {
      const memberPath = `${path}.${spelling}`
      const key = padded(keyLength)(spelling, memberPath)
      if (map.has(key)) throw refusal(memberPath, `${key} is listed twice`)
      map.set(key, read(member, memberPath))
    }
    return map
  }
}

const word: Reader<bigint> = (value, path) => BigInt(padded(32)(value, path))

const account: Reader<GenesisAccount> = (value, path) => {
  const entry = section(value, path)
  const slots = entry.optional('storage', hexMap(32, word)) ?? []
  return {
    balance: entry.optional('balance', uint256) ?? 0n,
    nonce: entry.optional('nonce', uint64) ?? 0n,
    code: entry.optional('code', bytes) ?? '0x',
    storage: new Map([...slots].filter(([, content]) => content !== 0n)),
  }
}

/**
 * The content of a genesis file, as plain JSON, that `parseGenesis` reads back unchanged. It names just the forks
 * that the genesis names, since naming London can change block 0.
 */
export function genesisToJson(genesis: Genesis): { config: object } {
  const { header } = genesis
  return defined({
    config: defined({
      chainId: jsonInteger(genesis.chainId),
      ...forksToJson(genesis),
      zeroBaseFee: genesis.zeroBaseFee || undefined,
      contractSizeLimit: genesis.contractSizeLimit,
      blobSchedule: blobScheduleToJson(genesis.blobSchedule),
      depositContractAddress: genesis.depositContractAddress,
      withdrawalRequestContractAddress: genesis.withdrawalRequestContractAddress,
      consolidationRequestContractAddress: genesis.consolidationRequestContractAddress,
      ...(genesis.qbft && qbftToJson(genesis.qbft)),
    }),
    parentHash: header.parentHash,
    coinbase: header.coinbase,
    difficulty: toQuantity(header.difficulty),
    gasLimit: toQuantity(header.gasLimit),
    timestamp: toQuantity(header.timestamp),
    extraData: header.extraData,
    mixHash: header.mixHash,
    nonce: header.nonce,
    baseFeePerGas: optionalQuantity(header.baseFee),
    blobGasUsed: optionalQuantity(header.blobGasUsed),
    excessBlobGas: optionalQuantity(header.excessBlobGas),
    alloc: Object.fromEntries([...genesis.alloc].map(([owner, entry]) => [owner, accountToJson(entry)])),
  })
}

function accountToJson({ balance, nonce, code, storage }: GenesisAccount): object {
  const slots = [...storage].map(([slot, content]) => [slot, toWord(content)])
  return defined({
    balance: toQuantity(balance),
    nonce: nonce === 0n ? undefined : toQuantity(nonce),
    code: code === '0x' ? undefined : code,
    storage: slots.length > 0 ? Object.fromEntries(slots) : undefined,
  })
}
