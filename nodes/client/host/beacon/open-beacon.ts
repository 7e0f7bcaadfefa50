import { z } from 'zod'
import { beaconConfigSchema } from '../../../../base/beacon-json.ts'
import { InputError } from '../../../../base/errors.ts'
import { readGenesisFile } from '../../../../base/genesis-file.ts'
import { genesisToJson } from '../../../../base/genesis-json.ts'
import { toHex } from '../../../../base/hex.ts'
import { keccak } from '../../../../base/keccak.ts'
import { VERSION } from '../../../../base/package.ts'
import { readJsonFile } from '../../../../base/text-file.ts'
import { startBeacon } from '../../beacon/beacon.ts'
import { answerBody } from '../../rpc/envelope.ts'
import { serveRpc } from '../http/serve.ts'
import { clockMethods, openDisk, openPeers, realHost } from '../real-host.ts'
import { parseEnode } from '../rlpx/enode.ts'
import type { Surroundings } from '../run-program.ts'
import { readKeyFile, readSecretFile } from '../secret-files.ts'
import type { BeaconFlags } from './command.ts'
import { createEngineCall } from './engine-call.ts'

const NAMESPACES = ['beacon', 'test']

/** Resolves once its ports are open, whether or not its execution client answers yet. */
export async function openBeacon(flags: BeaconFlags, surroundings: Surroundings): Promise<void> {
  const { tasks, log, onStop } = surroundings
  const genesis = readGenesisFile(flags.chain)
  const parsed = beaconConfigSchema.safeParse(readJsonFile(flags.config))
  if (!parsed.success) throw new InputError(`${flags.config}: ${z.prettifyError(parsed.error)}`)
  const config = parsed.data
  const privateKey = readKeyFile(flags.key)
  const engine = createEngineCall(flags['execution.url'], readSecretFile(flags['execution.jwtsecret']))
  const trustedPeers = (flags.trustedPeers ?? []).map((url) => parseEnode(url))
  tasks.setClockSkew(flags.clockSkew)

  const genesisHash = toHex(keccak(Buffer.from(JSON.stringify([genesisToJson(genesis), config]))))
  const disk = await openDisk(flags.datadir, { genesisHash, givenFiles: [] }, surroundings)
  const clientVersion = `chainquake-beacon/v${VERSION}`
  const { addr: bindAddress, port } = flags
  const network = await openPeers({ privateKey, bindAddress, port, trustedPeers, clientVersion }, surroundings)
  const host = realHost({ disk, network, emit: () => undefined }, surroundings)
  const beacon = await startBeacon(host, {
    config,
    genesis,
    engine,
    validatorKey: flags.validator ? privateKey : undefined,
  })
  onStop(() => beacon.stop())

  const methods = new Map(Object.entries({ ...beacon.methods, ...clockMethods(surroundings) }))
  const session = { handle: (body: string) => answerBody(host, body, (name) => methods.get(name)), close() {} }
  const server = await serveRpc({
    rpc: { namespaces: NAMESPACES, open: () => session },
    bindAddress,
    port: flags['http.port'],
    namespaces: NAMESPACES,
    http: true,
    webSocket: false,
    virtualHosts: ['localhost'],
    corsOrigins: [],
    log,
  })
  onStop(() => server.close())
  log('info', 'started', { version: VERSION })
}
