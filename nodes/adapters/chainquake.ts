import { join, posix } from 'node:path'
import { z } from 'zod'
import { genesisToJson } from '../../base/genesis-json.ts'
import { type Hex, isHexData, toHex } from '../../base/hex.ts'
import type { NodeEvent } from '../../base/node-events.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import type { Adapter } from './adapter.ts'

const NAMESPACES = 'eth,net,web3,qbft,debug,txpool,test'
const GENESIS_FILE = 'genesis.json'
const KEY_FILE = 'node.key'

const hex = z.custom<Hex>((value) => isHexData(value))
const count = z.number()

const event: z.ZodType<NodeEvent> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('recovered'), number: count, hash: hex }),
  z.object({ type: z.literal('head'), number: count, hash: hex }),
  z.object({ type: z.literal('round'), height: count, round: count }),
  z.object({
    type: z.literal('vote'),
    kind: z.enum(['proposal', 'prepare', 'commit', 'round-change']),
    author: hex,
    height: count,
    round: count,
    digest: hex.nullable(),
    preparedRound: count.optional(),
  }),
  z.object({ type: z.literal('pool-added'), hash: hex }),
  z.object({ type: z.literal('pool-evicted'), hash: hex, size: count, limit: count }),
])

const logLine = z.object({
  level: z.enum(['debug', 'info', 'warn', 'error']),
  message: z.string(),
  fields: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
})

export const chainquakeAdapter: Adapter = {
  name: 'chainquake',

  program: () => [process.execPath, join(PACKAGE_ROOT, 'dist', 'nodes', 'client', 'host', 'main.js')],

  command({ site, genesis, nodeKey, isValidator, peers, clockSkewMs }) {
    const { dataDir, configDir, bindAddress, ports } = site
    const flags = {
      '--chain': posix.join(configDir, GENESIS_FILE),
      '--datadir': dataDir,
      [isValidator ? '--validator-key' : '--p2p-secret-key']: posix.join(configDir, KEY_FILE),
      '--addr': bindAddress,
      '--port': ports.p2p,
      ...(peers.length > 0 && { '--trusted-peers': peers.join(',') }),
      '--http.addr': bindAddress,
      '--http.port': ports.http,
      '--http.api': NAMESPACES,
      '--authrpc.addr': bindAddress,
      '--authrpc.port': ports.authrpc,
      '--clock-skew': clockSkewMs,
      '--log.format': 'json',
    }
    return {
      args: [...Object.entries(flags).flatMap(([flag, value]) => [flag, String(value)]), '--ws', '--events'],
      files: { [GENESIS_FILE]: JSON.stringify(genesisToJson(genesis)), [KEY_FILE]: `${toHex(nodeKey)}\n` },
    }
  },

  readLine(line, stream) {
    const json = parseJson(line)
    if (stream === 'stdout') {
      const { data } = event.safeParse(json)
      if (data) return { event: data }
    } else {
      const { data } = logLine.safeParse(json)
      if (data) return { log: data }
    }
    // A refusal to start, or words of Node itself.
    return { log: { level: /^(fatal )?error:/i.test(line) ? 'error' : 'warn', message: line } }
  },

  clockSkewCall: (skewMs) => ({ method: 'test_setClockSkew', params: [skewMs] }),
}

function parseJson(line: string): unknown {
  try {
    return JSON.parse(line)
  } catch {
    return undefined
  }
}
