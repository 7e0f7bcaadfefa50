import type { BeaconConfig } from '../../base/beacon.ts'
import { type Adapter, flagArguments } from './adapter.ts'
import { chainquakeAdapter } from './chainquake.ts'
import { FILES, filesOf, inConfig } from './config-files.ts'

const CONFIG_FILE = 'beacon.json'

/** The built-in beacon node, for the execution client at `engineUrl`. It is in the same program as our client. */
export function beaconAdapter(config: BeaconConfig, engineUrl: string): Adapter {
  return {
    ...chainquakeAdapter,
    name: 'beacon',
    readyMethod: 'beacon_status',

    command(setup) {
      const { site, isValidator, peers, clockSkewMs } = setup
      const flags = {
        '--chain': inConfig(site, FILES.genesis),
        '--config': inConfig(site, CONFIG_FILE),
        '--datadir': site.dataDir,
        '--key': inConfig(site, FILES.key),
        '--addr': site.bindAddress,
        '--port': site.ports.p2p,
        ...(peers.length > 0 && { '--trusted-peers': peers.join(',') }),
        '--http.port': site.ports.http,
        '--execution.url': engineUrl,
        '--execution.jwtsecret': inConfig(site, FILES.jwtSecret),
        '--clock-skew': clockSkewMs,
      }
      return {
        args: ['beacon', ...flagArguments(flags), ...(isValidator ? ['--validator'] : [])],
        files: { ...filesOf(setup), [CONFIG_FILE]: JSON.stringify(config) },
      }
    },

    readLine(line, stream) {
      const output = chainquakeAdapter.readLine(line, stream)
      return 'log' in output ? { log: { ...output.log, message: `beacon: ${output.log.message}` } } : output
    },
  }
}
