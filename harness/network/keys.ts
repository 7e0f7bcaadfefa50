import { LRUCache } from 'lru-cache'
import type { Hex } from '../../base/hex.ts'
import { keccak } from '../../base/keccak.ts'
import { addressOf } from '../../base/signature.ts'
import type { KeyPair, NodePlan } from './plan.ts'

const TWIN_SUFFIX = '-twin'
const FUNDED_ACCOUNT_COUNT = 10
const LOAD_SENDER_COUNT = 16
const BLOB_SENDER_COUNT = 8
const SIDE_PAYLOAD_SENDER_COUNT = 2

const keys = new LRUCache<string, KeyPair>({
  max: 1024,
  memoMethod(label) {
    const privateKey = keccak(new TextEncoder().encode(`chainquake/${label}`))
    return { address: addressOf(privateKey), privateKey }
  },
})

/** The same key for a label in every run, whatever the seed. Anyone can derive it: it is for devnets only. */
export function keyOf(label: string): KeyPair {
  return keys.memo(label)
}

export function nodePlan(name: string, role: NodePlan['role']): NodePlan {
  return { name, role, key: keyOf(`node/${originalOf(name) ?? name}`) }
}

export function twinNameOf(name: string): string {
  return name + TWIN_SUFFIX
}

/** The node whose key a twin has. */
export function originalOf(name: string): string | undefined {
  return name.endsWith(TWIN_SUFFIX) ? name.slice(0, -TWIN_SUFFIX.length) : undefined
}

/** `$account0` and on: the scenario's own, which no load touches. */
export function fundedAccounts(): KeyPair[] {
  return numberedKeys('account', FUNDED_ACCOUNT_COUNT)
}

/** `$admin`: the one account that the validator contract obeys. */
export function adminAccount(): KeyPair {
  return keyOf('admin')
}

/** All that a scenario can send from, on a network with these nodes. */
export function scenarioKeys(nodes: readonly string[]): KeyPair[] {
  return [...fundedAccounts(), adminAccount(), ...nodes.map((name) => nodePlan(name, 'validator').key)]
}

export function loadSenders(): KeyPair[] {
  return numberedKeys('sender', LOAD_SENDER_COUNT)
}

/** The account that delegates in this sender's transactions. */
export function authorityOf(sender: Hex): KeyPair {
  return keyOf(`authority/${sender}`)
}

export function blobSenders(): KeyPair[] {
  return numberedKeys('blob-sender', BLOB_SENDER_COUNT)
}

export function sidePayloadSenders(): KeyPair[] {
  return numberedKeys('side-sender', SIDE_PAYLOAD_SENDER_COUNT)
}

function numberedKeys(label: string, count: number): KeyPair[] {
  return Array.from({ length: count }, (_, index) => keyOf(`${label}/${index}`))
}
