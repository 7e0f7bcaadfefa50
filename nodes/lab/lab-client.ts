import { byzantineNetwork } from '../byzantine/byzantine-network.ts'
import { conductSchema } from '../byzantine/conduct.ts'
import { type Client, startClient } from '../client/client.ts'
import { method } from '../client/rpc/params.ts'
import type { RpcMethods } from '../client/rpc/types.ts'
import type { MutantName } from '../mutants/catalogue.ts'
import { MUTATIONS } from '../mutants/index.ts'
import { faultyRpc } from './faulty-rpc.ts'
import { rpcFaultSchema } from './rpc-fault.ts'
import { savingMethods } from './saving.ts'

const optionalRpcFault = rpcFaultSchema.optional()

/**
 * The client as the harness runs it: with a bug planted if one is named, and able, when told to, to turn Byzantine, to
 * serve badly and to hand over its data.
 */
export function labClient(mutant?: MutantName): typeof startClient {
  return async (host, config) => {
    const { genesis, validatorKey } = config
    const byzantine = validatorKey && byzantineNetwork(host, validatorKey)
    const { gate, setFault } = faultyRpc(host)
    const extraMethods: RpcMethods = {
      ...config.extraMethods,
      ...savingMethods(host.disk, () => client.chain),
      test_setRpcFault: method([optionalRpcFault], (fault) => {
        setFault(fault, client.chain)
        return true
      }),
    }
    if (byzantine)
      extraMethods.test_setConduct = method([conductSchema], (conduct) => {
        byzantine.setConduct(conduct)
        return true
      })
    const client: Client = await startClient(
      byzantine ? { ...host, network: byzantine.network } : host,
      { ...config, extraMethods },
      { ...(mutant && MUTATIONS[mutant](genesis)), gate },
    )
    return client
  }
}
