import { Command } from 'commander'
import { growingList, ipAddress, LOOPBACK, milliseconds, path, port } from '../flags.ts'
import { runProgram } from '../run-program.ts'

export interface BeaconFlags {
  chain: string
  config: string
  datadir: string
  key: string
  validator?: boolean
  addr: string
  port: number
  trustedPeers?: string[]
  'http.port': number
  'execution.url': string
  'execution.jwtsecret': string
  clockSkew: number
}

/** What a runtime starts beside each execution client under proof of stake. It is no part of the command line. */
export function beaconCommand(): Command {
  return new Command('beacon')
    .requiredOption('--chain <file>', 'the execution genesis', path)
    .requiredOption('--config <file>', 'the slots and the first validators', path)
    .requiredOption('--datadir <folder>', 'where its blocks and votes are kept', path)
    .requiredOption('--key <file>', 'the key that peers know it by', path)
    .option('--validator', 'propose and attest with that key')
    .option('--addr <ip>', 'the address to listen on', ipAddress, LOOPBACK)
    .requiredOption('--port <port>', 'the port to accept peers on', port)
    .option('--trusted-peers <enodes>', 'enode URLs of other beacon nodes', growingList)
    .requiredOption('--http.port <port>', 'the port of the beacon_ methods', port)
    .requiredOption('--execution.url <url>', "the execution client's Engine API")
    .requiredOption('--execution.jwtsecret <file>', 'its secret', path)
    .option('--clock-skew <ms>', 'run the wall clock this far ahead', milliseconds, 0)
    .action((flags: BeaconFlags) =>
      runProgram({ 'log.level': 'info', 'log.format': 'json' }, async (surroundings) => {
        const { openBeacon } = await import('./open-beacon.ts')
        await openBeacon(flags, surroundings)
      }),
    )
}
