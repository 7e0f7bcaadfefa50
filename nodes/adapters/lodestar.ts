import { type Hex, toHex } from '../../base/hex.ts'
import { addressOf } from '../../base/signature.ts'
import { type Adapter, flagArguments } from './adapter.ts'
import type { ClientSpec } from './client-spec.ts'
import { FILES, inConfig } from './config-files.ts'
import { requireProgram } from './find-program.ts'
import { PASSIVE_STEPS } from './known-clients.ts'
import { readPlainLine } from './plain-log.ts'
import { withFlags } from './templates.ts'

export const LODESTAR = {
  /** With shorter slots it does not finalize on a small machine. */
  slotMsMin: 2000,
  /** Those of its minimal preset. */
  slotsPerEpoch: 8,
  fork: 'shanghai',
  keysPerValidator: 16,
  steps: [...PASSIVE_STEPS, 'partition', 'isolate', 'heal'],
} as const

/** What all the Lodestar nodes of a network agree on, and where this one stands in it. */
export interface LodestarSetup {
  genesisSeconds: number
  genesisHash: Hex
  validatorCount: number
  validatorIndex: number
  engineUrl: string
}

/** `lodestar dev`: a beacon node and its validators in one process. */
export function lodestarAdapter({ command = ['lodestar'], flags }: ClientSpec, setupOf: () => LodestarSetup): Adapter {
  const [binary = '', ...first] = command
  return {
    name: 'lodestar',
    readyPath: '/eth/v1/node/identity',
    program: () => [requireProgram(binary), ...first],
    readLine: (line) => readPlainLine(`lodestar: ${line}`),

    command(setup) {
      const { site, nodeKey, jwtSecret, slotMs = 0 } = setup
      const { genesisSeconds, genesisHash, validatorCount, validatorIndex, engineUrl } = setupOf()
      const { keysPerValidator } = LODESTAR
      const own = flagArguments({
        '--dataDir': site.dataDir,
        '--genesisValidators': validatorCount * keysPerValidator,
        '--startValidators': `${validatorIndex * keysPerValidator}..${(validatorIndex + 1) * keysPerValidator - 1}`,
        '--genesisTime': genesisSeconds,
        '--genesisEth1Hash': genesisHash,
        '--params.ALTAIR_FORK_EPOCH': 0,
        '--params.BELLATRIX_FORK_EPOCH': 0,
        '--params.CAPELLA_FORK_EPOCH': 0,
        '--params.TERMINAL_TOTAL_DIFFICULTY': 0,
        '--params.SECONDS_PER_SLOT': slotMs / 1000,
        '--execution.urls': engineUrl,
        '--jwt-secret': inConfig(site, FILES.jwtSecret),
        '--suggestedFeeRecipient': addressOf(nodeKey),
        '--listenAddress': site.bindAddress,
        '--port': site.ports.p2p,
        '--rest.address': site.bindAddress,
        '--rest.port': site.ports.http,
        '--rest.namespace': '*',
        '--beaconNodes': `http://${site.bindAddress}:${site.ports.http}`,
      })
      return {
        args: withFlags(['dev', ...own, '--discv5=false', '--mdns=false', '--subscribeAllSubnets'], flags, setup),
        files: { [FILES.jwtSecret]: toHex(jwtSecret) },
        // So that bcrypto needs no build.
        environment: { NODE_BACKEND: 'js' },
      }
    },
  }
}
