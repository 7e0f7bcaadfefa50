import type { BeaconConfig } from '../../../base/beacon.ts'
import type { EngineCall } from '../../../base/engine-api.ts'
import type { Genesis } from '../../../base/genesis.ts'
import { startBeacon } from '../../../nodes/client/beacon/beacon.ts'
import type { Client } from '../../../nodes/client/client.ts'
import type { Host, Network } from '../../../nodes/client/host/host.ts'
import { answerBody } from '../../../nodes/client/rpc/envelope.ts'
import { requestBody, resultOf } from '../json-rpc.ts'
import type { SimProgram } from './node.ts'

interface Pairing {
  config: BeaconConfig
  genesis: Genesis
  validatorKey?: Uint8Array
  startClient(host: Host): Promise<Client>
}

/** A client and its beacon node on one simulated machine. They share its life and its links, and speak JSON to each other. */
export async function startWithBeacon(host: Host, { startClient, ...options }: Pairing): Promise<SimProgram> {
  const handlers: Parameters<Network['open']>[0] = {}
  const shared: Host = { ...host, network: { ...host.network, open: (more) => void Object.assign(handlers, more) } }
  const client = await startClient(shared)
  const engine: EngineCall = async (method, params) => {
    await host.yield()
    return resultOf((await client.rpc.handle(requestBody(method, params))) ?? '')
  }
  const beacon = await startBeacon(shared, { ...options, engine })
  host.network.open(handlers)

  const methods = new Map(Object.entries(beacon.methods))
  return {
    ...client,
    handleAtBeacon: (body) => answerBody(host, body, (name) => methods.get(name)),
    async stop() {
      await beacon.stop()
      await client.stop()
    },
  }
}
