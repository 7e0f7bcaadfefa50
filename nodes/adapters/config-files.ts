import { posix } from 'node:path'
import { genesisToJson } from '../../base/genesis-json.ts'
import { toHex } from '../../base/hex.ts'
import type { NodeSetup, NodeSite } from './adapter.ts'

/** The files that a client of any kind is given. */
export const FILES = { genesis: 'genesis.json', key: 'node.key', jwtSecret: 'jwt.hex' }

export function filesOf({ genesis, nodeKey, jwtSecret }: NodeSetup): Record<string, string> {
  return {
    [FILES.genesis]: JSON.stringify(genesisToJson(genesis)),
    [FILES.key]: `${toHex(nodeKey)}\n`,
    [FILES.jwtSecret]: `${toHex(jwtSecret)}\n`,
  }
}

/** The path of a command's file, as the node sees it. */
export function inConfig({ configDir }: NodeSite, name: string): string {
  return posix.join(configDir, name)
}
