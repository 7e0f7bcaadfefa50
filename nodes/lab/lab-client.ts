import { byzantineNetwork } from '../byzantine/byzantine-network.ts'
import { conductSchema } from '../byzantine/conduct.ts'
import { startClient } from '../client/client.ts'
import { method } from '../client/rpc/params.ts'
import type { MutantName } from '../mutants/catalogue.ts'
import { MUTATIONS } from '../mutants/index.ts'

/** The client as the harness runs it: with a bug planted if one is named, and able to turn Byzantine when told to. */
export function labClient(mutant?: MutantName): typeof startClient {
  return (host, config) => {
    const { genesis, validatorKey } = config
    const parts = mutant && MUTATIONS[mutant](genesis)
    if (!validatorKey) return startClient(host, config, parts)
    const { network, setConduct } = byzantineNetwork(host, validatorKey)
    const test_setConduct = method([conductSchema], (conduct) => {
      setConduct(conduct)
      return true
    })
    return startClient(
      { ...host, network },
      { ...config, extraMethods: { ...config.extraMethods, test_setConduct } },
      parts,
    )
  }
}
