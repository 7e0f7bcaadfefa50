import { DecodeError } from '../../chain/errors.ts'
import type { RlpItem } from '../../chain/rlp.ts'
import { ProtocolError } from '../messages.ts'
import type { Session } from '../session.ts'

/**
 * Gives the first answer that is of use, or undefined if no peer has one. `read` gives undefined for an answer that is
 * not, and throws `DecodeError` or `ProtocolError` for one that costs the peer its connection.
 */
export type Ask = <T>(
  code: number,
  body: RlpItem[],
  read: (items: RlpItem[]) => T | undefined,
) => Promise<T | undefined>

/** Nobody announces a side branch, so any peer may have it. The last that helped is asked first, and then all others. */
export function askAnyOf(sessions: ReadonlySet<Session>): Ask {
  let helper: Session | undefined

  return async <T>(code: number, body: RlpItem[], read: (items: RlpItem[]) => T | undefined) => {
    let found: T | undefined

    async function ask(session: Session): Promise<void> {
      const items = await session.request(code, body)
      if (!items || found !== undefined) return
      try {
        found = read(items)
        if (found !== undefined) helper = session
      } catch (error) {
        if (!(error instanceof DecodeError || error instanceof ProtocolError)) throw error
        session.drop(error.message)
      }
    }

    const first = helper
    helper = undefined
    if (first) await ask(first)
    if (found !== undefined) return found
    await new Promise<void>((resolve, reject) => {
      const others = [...sessions].filter((session) => session !== first)
      const asked = others.map((session) => ask(session).then(() => found !== undefined && resolve()))
      Promise.all(asked).then(() => resolve(), reject)
    })
    return found
  }
}
