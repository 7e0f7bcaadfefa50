import { join, posix } from 'node:path'
import { z } from 'zod'
import { genesisToJson } from '../../base/genesis-json.ts'
import { toHex } from '../../base/hex.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { tryParseJson } from '../../base/try-json.ts'
import { type Adapter, flagArguments, type NodeSetup } from './adapter.ts'
import { nodeEvent } from './events.ts'

const NAMESPACES = 'eth,net,web3,debug,txpool,test'
export const FILES = { genesis: 'genesis.json', key: 'node.key', jwtSecret: 'jwt.hex' }

const logLine = z.object({
  level: z.enum(['debug', 'info', 'warn', 'error']),
  message: z.string(),
  fields: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
})

export const chainquakeAdapter: Adapter = {
  name: 'chainquake',

  program: () => [process.execPath, join(PACKAGE_ROOT, 'dist', 'nodes', 'lab', 'main.js')],

  command(setup) {
    const { site, genesis, isValidator, peers, clockSkewMs, mutant, isPublic, retention, relaysVotes, origin } = setup
    const { dataDir, configDir, bindAddress, ports } = site
    const namespaces = genesis.qbft ? `${NAMESPACES},qbft` : NAMESPACES
    const flags = {
      '--chain': posix.join(configDir, FILES.genesis),
      '--datadir': dataDir,
      [isValidator ? '--validator-key' : '--p2p-secret-key']: posix.join(configDir, FILES.key),
      '--addr': bindAddress,
      '--port': ports.p2p,
      ...(peers.length > 0 && { '--trusted-peers': peers.join(',') }),
      '--http.addr': bindAddress,
      '--http.port': ports.http,
      ...(!isPublic && { '--http.api': namespaces }),
      '--authrpc.api': namespaces,
      '--authrpc.addr': bindAddress,
      '--authrpc.port': ports.authrpc,
      '--authrpc.jwtsecret': posix.join(configDir, FILES.jwtSecret),
      ...(ports.metrics && { '--metrics': `${bindAddress}:${ports.metrics}` }),
      ...(retention && { '--history.state': retention.state }),
      ...(retention?.blocks && { '--history.blocks': retention.blocks }),
      ...(origin && Object.keys(origin.files).length > 0 && { [`--from-${origin.kind}`]: configDir }),
      '--clock-skew': clockSkewMs,
      ...(mutant && { '--mutant': mutant }),
      '--log.format': 'json',
    }
    const switches = ['--ws', '--events', ...(isPublic ? ['--public'] : []), ...(relaysVotes ? ['--relay-votes'] : [])]
    return { args: [...flagArguments(flags), ...switches], files: { ...origin?.files, ...filesOf(setup) } }
  },

  readLine(line, stream) {
    const json = tryParseJson(line)
    if (stream === 'stdout') {
      const { data } = nodeEvent.safeParse(json)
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

export function filesOf({ genesis, nodeKey, jwtSecret }: NodeSetup): Record<string, string> {
  return {
    [FILES.genesis]: JSON.stringify(genesisToJson(genesis)),
    [FILES.key]: `${toHex(nodeKey)}\n`,
    [FILES.jwtSecret]: `${toHex(jwtSecret)}\n`,
  }
}
