import { z } from 'zod'
import type { Hex } from '../../base/hex.ts'

// The forms of the values in a node's answers.

export const hex = z.custom<Hex>((value) => typeof value === 'string' && /^0x[0-9a-f]*$/i.test(value), 'expected hex')
export const quantity = hex.refine((value) => value !== '0x', 'expected a quantity')
