import { keccak } from '../../base/keccak.ts'
import { addressOf } from '../../base/signature.ts'
import type { KeyPair, NodePlan } from './plan.ts'

const FUNDED_ACCOUNT_COUNT = 10
const LOAD_SENDER_COUNT = 16

/** The same key for a label in every run, whatever the seed. Anyone can derive it: it is for devnets only. */
export function keyOf(label: string): KeyPair {
  const privateKey = keccak(new TextEncoder().encode(`chainquake/${label}`))
  return { address: addressOf(privateKey), privateKey }
}

export function nodePlan(name: string, role: NodePlan['role']): NodePlan {
  return { name, role, key: keyOf(`node/${name}`) }
}

/** `$account0` and on: the scenario's own, which no load touches. */
export function fundedAccounts(): KeyPair[] {
  return Array.from({ length: FUNDED_ACCOUNT_COUNT }, (_, index) => keyOf(`account/${index}`))
}

/** `$admin`: the one account that the validator contract obeys. */
export function adminAccount(): KeyPair {
  return keyOf('admin')
}

export function loadSenders(): KeyPair[] {
  return Array.from({ length: LOAD_SENDER_COUNT }, (_, index) => keyOf(`sender/${index}`))
}
