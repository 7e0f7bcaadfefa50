import { CannotJudgeError, messageOf } from '../../base/errors.ts'
import { isHexData, lowerHex } from '../../base/hex.ts'
import type { LoadKind } from '../load/kind.ts'
import type { CustomLoad } from './types.ts'

export function customLoad(load: CustomLoad): LoadKind {
  const gas = BigInt(load.gas)
  return {
    name: load.name,
    summary: '',
    gasNeeded: gas,
    start:
      (_terms, _drafterOf, variables = new Map()) =>
      (sender, random) => {
        try {
          const { to, data, value } = load.draft({ sender, random, variables })
          if (to !== undefined && !isHexData(to, 20)) throw new Error(`"to" is ${to}, and no address`)
          if (data !== undefined && !isHexData(data)) throw new Error('"data" is not hex')
          if (to === undefined && data === undefined) throw new Error('it has neither "to" nor "data"')
          return {
            to: to && lowerHex(to),
            data: data && lowerHex(data),
            value: value === undefined ? undefined : BigInt(value),
            gas,
          }
        } catch (cause) {
          throw new CannotJudgeError(`the load ${load.name} could not draft a transaction: ${messageOf(cause)}`, {
            cause,
          })
        }
      },
  }
}
