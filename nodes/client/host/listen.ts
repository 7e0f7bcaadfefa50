import { once } from 'node:events'
import type { AddressInfo, Server } from 'node:net'
import { codeOf, InputError } from '../../../base/errors.ts'
import { fileErrorReason } from '../../../base/text-file.ts'
import { formatAddress } from './address.ts'
import type { ListenAddress } from './flags.ts'

/** Gives the port that it has taken. Throws `InputError`, which says that it cannot `purpose`. */
export async function listen(
  server: Server,
  purpose: string,
  { bindAddress, port, backlog }: ListenAddress & { backlog?: number },
): Promise<number> {
  try {
    await once(server.listen({ host: bindAddress, port, backlog }), 'listening')
  } catch (cause) {
    const reason = codeOf(cause) === 'EADDRINUSE' ? 'the port is in use' : fileErrorReason(cause)
    throw new InputError(`cannot ${purpose} on ${formatAddress(bindAddress, port)}: ${reason}`, { cause })
  }
  return (server.address() as AddressInfo).port
}
