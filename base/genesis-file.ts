import { readDataFile } from './data-file.ts'
import type { Genesis } from './genesis.ts'
import { parseGenesis } from './genesis-json.ts'
import { naming } from './naming.ts'

/** A Besu or geth genesis, as JSON or YAML. Throws `InputError`. */
export function readGenesisFile(path: string): Genesis {
  const data = readDataFile(path)
  return naming(path, () => parseGenesis(data))
}
