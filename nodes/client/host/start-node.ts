import { join } from 'node:path'
import type { Hex } from '../../../base/hex.ts'
import type { LogFields } from '../../../base/node-events.ts'
import { VERSION } from '../../../base/package.ts'
import { addressOf } from '../../../base/signature.ts'
import { type Client, startClient } from '../client.ts'
import type { Origin } from '../origin.ts'
import { formatAddress } from './address.ts'
import type { Endpoint } from './endpoints.ts'
import type { NodeFlags } from './flags.ts'
import type { Host } from './host.ts'
import { serveRpc } from './http/serve.ts'
import { enodeOf } from './identity.ts'
import type { Metrics } from './metrics.ts'
import { createLineWriter } from './output.ts'
import { clockMethods, openDisk, openPeers, realHost } from './real-host.ts'
import type { Surroundings } from './run-program.ts'
import { ensureSecretFile, readKeyFile, readSecretFile } from './secret-files.ts'
import { readSettings } from './settings.ts'

const STDOUT = 1
const FILES = { nodeKey: 'nodekey', jwtSecret: 'jwt.hex' }
const CLIENT_VERSION = `chainquake/v${VERSION}/${process.platform}-${process.arch}/node${process.versions.node}`

export type StartClient = typeof startClient

/** Resolves once every port is open. */
export async function startNode(flags: NodeFlags, surroundings: Surroundings, start = startClient): Promise<void> {
  const { tasks, log, onStop } = surroundings
  const { genesis, genesisHash, givenFiles, validatorKey, trustedPeers, endpoints, retention, ...secrets } =
    readSettings(flags)
  const inFolder = (name: string) => join(flags.datadir, name)
  const facts: LogFields = {}
  tasks.setClockSkew(flags.clockSkew)

  const disk = await openDisk(flags.datadir, { genesisHash, givenFiles }, surroundings)
  const privateKey = secrets.nodeKey ?? readKeyFile(ensureSecretFile(inFolder(FILES.nodeKey)))
  const peering = { privateKey, bindAddress: flags.addr, port: flags.port, trustedPeers, clientVersion: CLIENT_VERSION }
  const network = await openPeers(peering, surroundings)

  let metrics: Metrics | undefined
  if (flags.metrics) {
    const { serveMetrics } = await import('./metrics.ts')
    metrics = await serveMetrics(flags.metrics)
    onStop(metrics.close)
    facts.metrics = `http://${formatAddress(flags.metrics.bindAddress, metrics.port)}/metrics`
  }

  const writeEvent = flags.events ? createLineWriter(STDOUT) : undefined
  const emit: Host['emit'] = (event) => {
    writeEvent?.(JSON.stringify(event))
    if (event.type === 'recovered') facts.head = event.number
    if (event.type === 'head')
      log('info', genesis.qbft ? 'imported a block' : 'moved the head', { number: event.number, hash: event.hash })
  }
  const host = realHost({ disk, network, emit }, surroundings)
  const extraMethods = clockMethods(surroundings)
  const client = await start(host, {
    genesis,
    validatorKey,
    clientVersion: CLIENT_VERSION,
    extraMethods,
    retention,
    isPublic: flags.public,
    relaysVotes: flags.relayVotes,
    origins: await originsOf(flags, genesisHash),
    monitor: metrics?.monitor,
  })
  onStop(() => client.stop())

  const jwtSecret = () => secrets.jwtSecret ?? readSecretFile(ensureSecretFile(inFolder(FILES.jwtSecret)))
  for (const endpoint of endpoints) {
    const server = await serveEndpoint(endpoint, { client, flags, jwtSecret, log })
    onStop(() => server.close())
    const address = formatAddress(endpoint.bindAddress, server.port)
    if (endpoint.http) facts[endpoint.name] = `http://${address}`
    if (endpoint.webSocket && endpoint.name !== 'authrpc') facts.ws = `ws://${address}`
  }

  log('info', 'started', {
    version: VERSION,
    datadir: flags.datadir,
    chainId: String(genesis.chainId),
    genesis: genesisHash,
    validator: validatorKey && addressOf(validatorKey),
    enode: enodeOf(privateKey, { bindAddress: flags.addr, port: network.port }),
    ...facts,
  })
}

async function originsOf(
  { fromSnapshot: folder, snapshotDigest: digest, fromArchive }: NodeFlags,
  genesis: Hex,
): Promise<Origin[]> {
  if (!folder && !fromArchive) return []
  const { fromArchives, fromSnapshot } = await import('../origin.ts')
  const { snapshotIn } = await import('./import/snapshot-folder.ts')
  const { withArchives } = await import('../../../base/era/find.ts')
  return [
    ...(folder ? [fromSnapshot(snapshotIn(folder), { genesis, digest })] : []),
    ...(fromArchive ? [fromArchives((work) => withArchives([fromArchive], work))] : []),
  ]
}

function serveEndpoint(
  { name, ...endpoint }: Endpoint,
  { client, flags, jwtSecret, log }: { client: Client; flags: NodeFlags; jwtSecret(): Uint8Array; log: Host['log'] },
) {
  // A token is proof enough, and its holder often calls by the name of a container.
  const access =
    name === 'authrpc'
      ? { jwtSecret: jwtSecret(), virtualHosts: ['*'], corsOrigins: [] }
      : { virtualHosts: flags['http.vhosts'], corsOrigins: flags['http.corsdomain'] ?? [] }
  return serveRpc({ rpc: client.rpc, ...endpoint, ...access, log })
}
