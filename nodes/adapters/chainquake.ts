import { join } from 'node:path'
import { z } from 'zod'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { tryParseJson } from '../../base/try-json.ts'
import { type Adapter, flagArguments, type Operation } from './adapter.ts'
import { FILES, filesOf, inConfig } from './config-files.ts'
import { nodeEvent } from './events.ts'

const NAMESPACES = 'eth,net,web3,debug,txpool,test'

const logLine = z.object({
  level: z.enum(['debug', 'info', 'warn', 'error']),
  message: z.string(),
  fields: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
})

export const chainquakeAdapter: Adapter = {
  name: 'chainquake',

  program: () => [process.execPath, join(PACKAGE_ROOT, 'dist', 'nodes', 'lab', 'main.js')],

  command(setup) {
    const { site, genesis, isValidator, peers, clockSkewMs, mutant, isPublic, origin } = setup
    const { dataDir, configDir, bindAddress, ports } = site
    const namespaces = genesis.qbft ? `${NAMESPACES},qbft` : NAMESPACES
    const flags = {
      '--chain': inConfig(site, FILES.genesis),
      '--datadir': dataDir,
      [isValidator ? '--validator-key' : '--p2p-secret-key']: inConfig(site, FILES.key),
      '--addr': bindAddress,
      '--port': ports.p2p,
      ...(peers.length > 0 && { '--trusted-peers': peers.join(',') }),
      '--http.addr': bindAddress,
      '--http.port': ports.http,
      ...(!isPublic && { '--http.api': namespaces }),
      '--authrpc.api': namespaces,
      '--authrpc.addr': bindAddress,
      '--authrpc.port': ports.authrpc,
      '--authrpc.jwtsecret': inConfig(site, FILES.jwtSecret),
      ...(ports.metrics && { '--metrics': `${bindAddress}:${ports.metrics}` }),
      ...(origin && Object.keys(origin.files).length > 0 && { [`--from-${origin.kind}`]: configDir }),
      '--clock-skew': clockSkewMs,
      ...(mutant && { '--mutant': mutant }),
      '--log.format': 'json',
    }
    const switches = ['--ws', '--events', ...(isPublic ? ['--public'] : [])]
    return {
      args: [...flagArguments(flags), ...operationArguments(setup), ...switches],
      files: { ...origin?.files, ...filesOf(setup) },
    }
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

/** What a node keeps of the chain, and whether it passes votes on. Each is one word. */
export function operationArguments({ retention, relaysVotes }: Omit<Operation, 'origin'>): string[] {
  return [
    ...(retention ? [`--history.state=${retention.state}`] : []),
    ...(retention?.blocks ? [`--history.blocks=${retention.blocks}`] : []),
    ...(relaysVotes ? ['--relay-votes'] : []),
  ]
}
