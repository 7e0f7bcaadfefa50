import type { AbiParameter } from 'viem'
import { z } from 'zod'
import { InputError, messageOf } from '../../base/errors.ts'
import { type Hex, isHexData, lowerHex } from '../../base/hex.ts'
import { viemUtils } from '../../base/viem-utils.ts'
import { amount } from '../scenario/values.ts'

/** Code or a selector, which its arguments follow. */
export interface Callable {
  prefix: Hex
  inputs: readonly AbiParameter[]
}

const abiItem = z.looseObject({ type: z.string().optional(), inputs: z.array(z.custom<AbiParameter>()).optional() })
/** Hardhat has the code as text, and Foundry as `bytecode.object`. */
const artifact = z.object({
  abi: z.array(abiItem),
  bytecode: z.union([z.string(), z.object({ object: z.string() }).transform(({ object }) => object)]),
})

/** Throws `InputError`. */
export function constructorOf(json: unknown): Callable {
  const { data } = artifact.safeParse(json)
  if (!data) throw new InputError('this is no artifact of Foundry or Hardhat: expected "abi" and "bytecode"')
  const code = `0x${data.bytecode.replace(/^0x/, '')}`
  if (code.includes('__')) throw new InputError('its bytecode has libraries that are not linked yet')
  if (code === '0x') throw new InputError('it has no bytecode, as an interface or an abstract contract has none')
  if (!isHexData(code)) throw new InputError('its bytecode is not hex')
  return { prefix: lowerHex(code), inputs: data.abi.find(({ type }) => type === 'constructor')?.inputs ?? [] }
}

/** From `transfer(address,uint256)`. Throws `InputError`. */
export function functionOf(signature: string): Callable {
  try {
    const item = viemUtils().parseAbiItem(`function ${signature.replace(/^function /, '')}`)
    if (item.type === 'function') return { prefix: viemUtils().toFunctionSelector(item), inputs: item.inputs }
  } catch {
    // viem's message is about its own API.
  }
  throw new InputError(`"${signature}" is no signature such as transfer(address,uint256)`)
}

/** Throws `InputError`. */
export function encodeWith({ prefix, inputs }: Callable, args: readonly unknown[] = []): Hex {
  if (args.length !== inputs.length)
    throw new InputError(`args has ${args.length} values, for (${inputs.map(({ type }) => type).join(', ')})`)
  try {
    return `${prefix}${viemUtils()
      .encodeAbiParameters(
        inputs,
        inputs.map((input, index) => typed(input, args[index])),
      )
      .slice(2)}`
  } catch (cause) {
    throw new InputError(`args does not fit: ${messageOf(cause).split('\n')[0]}`, { cause })
  }
}

/** YAML gives a large number as text, and knows no units. */
function typed(parameter: AbiParameter, value: unknown): unknown {
  const [, itemType] = /^(.*)\[\d*\]$/.exec(parameter.type) ?? []
  if (itemType) return Array.isArray(value) ? value.map((item) => typed({ ...parameter, type: itemType }, item)) : value
  if ('components' in parameter && typeof value === 'object' && value !== null) {
    const fields = new Map(Object.entries(value))
    // Further fields are let be: a misspelt one shows as one that is lacking.
    return parameter.components.map((part, index) => {
      const key = Array.isArray(value) ? `${index}` : (part.name ?? '')
      if (!fields.has(key)) throw new Error(`a struct lacks its field ${key || index}`)
      return typed(part, fields.get(key))
    })
  }
  if (parameter.type === 'string' && typeof value !== 'string') throw new Error(`${value} is no text: put it in quotes`)
  if (parameter.type.startsWith('bytes') && !isHexData(value)) throw new Error(`${value} is not whole bytes of hex`)
  if (!/^u?int/.test(parameter.type)) return value
  const text = `${value}`
  const size = amount.safeParse(text.replace(/^-/, '')).data
  if (size === undefined) throw new Error(`${text} is no whole number`)
  return text.startsWith('-') ? -size : size
}
