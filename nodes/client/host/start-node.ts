import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { z } from 'zod'
import type { LogFields } from '../../../base/node-events.ts'
import { VERSION } from '../../../base/package.ts'
import { createRandom } from '../../../base/random.ts'
import { addressOf } from '../../../base/signature.ts'
import { type Client, startClient } from '../client.ts'
import { method } from '../rpc/params.ts'
import type { RpcMethods } from '../rpc/types.ts'
import { createBufferedDisk } from './disk/buffered-disk.ts'
import { claimDataFolder } from './disk/data-folder.ts'
import { openLmdbStore } from './disk/lmdb-store.ts'
import type { Endpoint } from './endpoints.ts'
import { hostAndPort, type NodeFlags } from './flags.ts'
import type { Host } from './host.ts'
import { serveRpc } from './http/serve.ts'
import { enodeOf } from './identity.ts'
import type { Metrics } from './metrics.ts'
import type { LineWriter } from './output.ts'
import { createRlpxNetwork } from './rlpx/network.ts'
import { ensureSecretFile, readKeyFile, readSecretFile } from './secret-files.ts'
import { readSettings } from './settings.ts'
import type { Tasks } from './tasks.ts'

const FILES = { database: 'chain.mdb', nodeKey: 'nodekey', jwtSecret: 'jwt.hex' }
const CLIENT_VERSION = `chainquake/v${VERSION}/${process.platform}-${process.arch}/node${process.versions.node}`

export type StartClient = typeof startClient

interface Surroundings {
  tasks: Tasks
  log: Host['log']
  writeEvent?: LineWriter
  start?: StartClient
}

type Closer = () => Promise<void>

/** Resolves once every port is open. If it throws, it has closed what it had opened. */
export async function startNode(flags: NodeFlags, surroundings: Surroundings): Promise<{ stop: Closer }> {
  const closers: Closer[] = []
  async function stop(): Promise<void> {
    for (const close of closers.toReversed()) await close()
  }
  try {
    await openParts(flags, surroundings, (close) => closers.push(close))
  } catch (error) {
    await stop()
    throw error
  }
  return { stop }
}

async function openParts(flags: NodeFlags, surroundings: Surroundings, onStop: (close: Closer) => void): Promise<void> {
  const { tasks, log, writeEvent, start = startClient } = surroundings
  const { genesis, genesisHash, givenFiles, validatorKey, trustedPeers, endpoints, ...secrets } = readSettings(flags)
  const inFolder = (name: string) => join(flags.datadir, name)
  const facts: LogFields = {}
  tasks.setClockSkew(flags.clockSkew)

  const lock = await claimDataFolder(flags.datadir, { genesisHash, givenFiles })
  onStop(() => lock.release())
  const disk = createBufferedDisk(openLmdbStore(inFolder(FILES.database)), { spawn: tasks.spawn, log })
  onStop(() => {
    tasks.halt()
    return disk.close()
  })

  const privateKey = secrets.nodeKey ?? readKeyFile(ensureSecretFile(inFolder(FILES.nodeKey)))
  const network = await createRlpxNetwork({
    privateKey,
    bindAddress: flags.addr,
    port: flags.port,
    trustedPeers,
    clientVersion: CLIENT_VERSION,
    run: tasks.spawn,
    log,
  })
  onStop(() => network.close())

  let metrics: Metrics | undefined
  if (flags.metrics) {
    const { serveMetrics } = await import('./metrics.ts')
    metrics = await serveMetrics(flags.metrics, () => network.peerCount())
    onStop(metrics.close)
    facts.metrics = `http://${hostAndPort({ ...flags.metrics, port: metrics.port })}/metrics`
  }

  const host: Host = {
    clock: tasks.clock,
    spawn: tasks.spawn,
    yield: tasks.yield,
    random: createRandom(randomUUID()),
    disk,
    network,
    log,
    emit(event) {
      writeEvent?.(JSON.stringify(event))
      metrics?.observe(event)
      if (event.type === 'recovered') facts.head = event.number
      if (event.type === 'head') log('info', 'imported a block', { number: event.number, hash: event.hash })
    },
  }
  const extraMethods = testMethods(tasks, log)
  const client = await start(host, { genesis, validatorKey, clientVersion: CLIENT_VERSION, extraMethods })
  onStop(() => client.stop())

  const jwtSecret = () => secrets.jwtSecret ?? readSecretFile(ensureSecretFile(inFolder(FILES.jwtSecret)))
  for (const endpoint of endpoints) {
    const server = await serveEndpoint(endpoint, { client, flags, jwtSecret, log })
    onStop(() => server.close())
    const address = hostAndPort({ ...endpoint, port: server.port })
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

function testMethods(tasks: Tasks, log: Host['log']): RpcMethods {
  return {
    test_setClockSkew: method([z.int()], (skewMs) => {
      tasks.setClockSkew(skewMs)
      log('info', 'set the clock skew', { skewMs })
      return true
    }),
  }
}
