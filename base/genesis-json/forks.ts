import { FORKS, type Fork, type ForkActivation, type Genesis } from '../genesis.ts'
import { jsonInteger, refusal, type Section, section, uint64, uint256, whole } from './section.ts'

/** The key of `config` that activates each fork. One that ends in `Time` holds a timestamp. */
const KEYS: Partial<Record<Fork, string>> = {
  homestead: 'homesteadBlock',
  tangerineWhistle: 'eip150Block',
  spuriousDragon: 'eip158Block',
  byzantium: 'byzantiumBlock',
  constantinople: 'constantinopleBlock',
  petersburg: 'petersburgBlock',
  istanbul: 'istanbulBlock',
  muirGlacier: 'muirGlacierBlock',
  berlin: 'berlinBlock',
  london: 'londonBlock',
  arrowGlacier: 'arrowGlacierBlock',
  grayGlacier: 'grayGlacierBlock',
  paris: 'mergeNetsplitBlock',
  shanghai: 'shanghaiTime',
  cancun: 'cancunTime',
  prague: 'pragueTime',
  osaka: 'osakaTime',
  bpo1: 'bpo1Time',
  bpo2: 'bpo2Time',
  amsterdam: 'amsterdamTime',
}

const OTHER_KEYS: Partial<Record<Fork, string>> = { petersburg: 'constantinopleFixBlock' }

export function readForks(config: Section): ForkActivation[] {
  const bornMerged = config.optional('terminalTotalDifficulty', uint256) === 0n
  const forks: ForkActivation[] = []
  for (const fork of FORKS) {
    const previous = forks.at(-1)
    const key = [KEYS[fork], OTHER_KEYS[fork]].find((spelling) => spelling !== undefined && config.has(spelling))
    if (fork === 'paris' && bornMerged) {
      forks.push({ fork, block: previous && 'block' in previous ? previous.block : 0 })
    } else if (key !== undefined) {
      const activation = key.endsWith('Time')
        ? { fork, timestamp: config.required(key, uint64) }
        : { fork, block: config.required(key, whole) }
      if (previous && comesBefore(activation, previous))
        throw refusal(config.pathOf(key), `${fork} cannot come before ${previous.fork}`)
      forks.push(activation)
    }
  }
  return forks
}

function comesBefore(a: ForkActivation, b: ForkActivation): boolean {
  if ('block' in a) return 'block' in b && a.block < b.block
  return 'timestamp' in b && a.timestamp < b.timestamp
}

export function forksToJson({ forks, qbft }: Genesis): Record<string, unknown> {
  const json: Record<string, unknown> = {}
  for (const activation of forks) {
    const key = KEYS[activation.fork]
    if (key === undefined) continue
    const value = 'block' in activation ? activation.block : jsonInteger(activation.timestamp)
    // geth has a key for each half of Spurious Dragon.
    if (activation.fork === 'spuriousDragon') json.eip155Block = value
    json[key] = value
    // geth needs this key, but it would turn a QBFT chain over to proof of stake in Besu.
    if (activation.fork === 'paris' && value === 0 && !qbft) json.terminalTotalDifficulty = 0
  }
  return json
}

export function readBlobSchedule(config: Section): Genesis['blobSchedule'] {
  const entries = config.optional('blobSchedule', section)
  const schedule: Genesis['blobSchedule'] = {}
  for (const fork of FORKS) {
    const entry = entries?.optional(fork, section)
    if (!entry) continue
    const target = entry.required('target', whole)
    const max = entry.required('max', whole)
    const baseFeeUpdateFraction = entry.required('baseFeeUpdateFraction', uint64)
    if (target > max) throw refusal(entry.pathOf('target'), `expected at most the max of ${max}, found ${target}`)
    if (baseFeeUpdateFraction === 0n) throw refusal(entry.pathOf('baseFeeUpdateFraction'), 'expected more than 0')
    schedule[fork] = { target, max, baseFeeUpdateFraction }
  }
  return schedule
}

export function blobScheduleToJson(schedule: Genesis['blobSchedule']): object | undefined {
  const entries = Object.entries(schedule).map(([fork, entry]) => [
    fork,
    { ...entry, baseFeeUpdateFraction: jsonInteger(entry.baseFeeUpdateFraction) },
  ])
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}
