import { z } from 'zod'
import { formatDuration } from '../../base/duration.ts'
import { InputError } from '../../base/errors.ts'
import { type Hex, shortHex } from '../../base/hex.ts'
import { functionOf } from '../load/abi.ts'
import { deployedAddress } from '../load/sign.ts'
import type { SendRequest, Sent } from '../load/singles.ts'
import type { Traffic } from '../load/traffic.ts'
import { baseGenesis } from '../network/base-genesis.ts'
import { isAtLeast, startingFork } from '../network/forks.ts'
import { scenarioKeys } from '../network/keys.ts'
import type { KeyPair } from '../network/plan.ts'
import { ExpectationError } from '../runner/errors.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import { address, amount, count, duration, hexData, integer } from '../scenario/values.ts'
import { ITEMS_MAX } from './bounds.ts'
import { defineStep, type SchemaParts } from './step.ts'
import { checkArguments, encodeFilled, orRefusal, orVariable, senderSchema } from './transaction-keys.ts'
import { substitute, variableName } from './variables.ts'

/** Keys that say what to wait for, which make no sense for a transaction that is not awaited. */
const RECEIPT_KEYS = ['status', 'within'] as const

function schema({ node, network }: SchemaParts) {
  return z
    .strictObject({
      to: orVariable(address).describe('The recipient. Without it, data is the code of a deployment.'),
      value: orVariable(amount).describe('The ether to send, such as 1 ether.'),
      data: orVariable(hexData).describe('The calldata, in hex.'),
      call: z
        .string()
        .transform((signature, context) => orRefusal(context, () => functionOf(signature)))
        .optional()
        .describe('In place of data: a function, such as `"transfer(address,uint256)"`.'),
      args: z
        .array(z.unknown())
        .max(ITEMS_MAX)
        .optional()
        .describe('Its arguments. A number can be an amount, and any a `$variable`.'),
      gas: count.transform(BigInt).optional().describe('The gas limit. By default estimated, with room to spare.'),
      from: senderSchema,
      via: node.optional().describe('The node to send it to. By default one that reaches the most validators.'),
      nonce: integer(0).optional().describe("By default the sender's next."),
      maxFeePerGas: amount.optional().describe('The gas price before London. By default it outbids the loads.'),
      maxPriorityFeePerGas: amount.optional().describe('By default maxFeePerGas, if that is given.'),
      as: variableName.optional().describe('Sets $name to the deployed address, or else to the hash.'),
      status: z.enum(['success', 'reverted']).optional().describe('What the receipt must say. By default success.'),
      error: z.string().min(1).optional().describe('The node must refuse it, with this text in its reason.'),
      within: duration.optional().describe('How long the receipt may take. By default twice the bound on a block.'),
      wait: z.boolean().default(true).describe('false goes on without the receipt.'),
    })
    .superRefine((args, context) => {
      const refuse = (key: string, message: string) => context.addIssue({ code: 'custom', path: [key], message })
      if (args.to === undefined && args.data === undefined)
        context.addIssue('a transaction needs "to", or else "data" to deploy')
      if (args.call && args.data !== undefined) refuse('call', 'a transaction has either call or data')
      else if (args.call) checkArguments(args.call, args.args, context)
      else if (args.args) refuse('args', 'args are those of a call, and there is none')
      for (const key of RECEIPT_KEYS.filter((name) => args[name] !== undefined)) {
        if (args.error !== undefined) refuse(key, `${key} is about the receipt, and a refused transaction has none`)
        else if (!args.wait) refuse(key, `${key} is about the receipt, which wait: false does not wait for`)
      }
      if (args.maxPriorityFeePerGas !== undefined && !isAtLeast(startingFork(baseGenesis(network)), 'london'))
        refuse('maxPriorityFeePerGas', 'this network starts before London, so give the gas price as maxFeePerGas')
    })
}

export const sendStep = defineStep({
  name: 'send',
  summary: 'Sends one transaction or deployment, and demands its receipt or its refusal.',
  examples: [
    'send: { to: $account1, value: 1 ether }',
    'send: { data: 0x600160005500, as: created, via: f0, within: 10s }',
    'send: { to: $account1, call: "transfer(address,uint256)", args: [$account2, 5 gwei] }',
    'send: { to: $account1, gas: 20000, error: intrinsic gas too low }',
  ],
  schema,
  async run(args, { net, traffic, variables }) {
    const filled = <Value>(key: 'to' | 'value' | 'data' | 'from', kind: z.ZodType<Value>, written: unknown) => {
      if (written === undefined) return undefined
      const result = kind.safeParse(substitute(written, variables))
      if (result.success) return result.data
      throw new InputError(`${written} cannot stand for ${key}: ${result.error.issues[0]?.message}`)
    }
    const { gas, nonce, maxFeePerGas, maxPriorityFeePerGas } = args
    const request: SendRequest = {
      from: keyAt(filled('from', address, args.from ?? '$account0'), net),
      to: filled('to', address, args.to),
      value: filled('value', amount, args.value),
      data: args.call ? encodeFilled(args.call, args.args, variables) : filled('data', hexData, args.data),
      via: args.via === undefined ? undefined : (await net.resolve(args.via))[0],
      gas,
      nonce,
      maxFeePerGas,
      maxPriorityFeePerGas,
    }
    const sent = await (args.error === undefined ? traffic.send(request) : demandRefusal(traffic, request, args.error))
    if (args.as) variables.set(args.as, request.to ? sent.hash : deployedAddress(request.from.address, sent.nonce))
    if (args.error !== undefined || !args.wait) return
    const withinMs = args.within ?? 2 * net.progressBoundMs()
    await demandReceipt(sent, { net, traffic, withinMs, expected: args.status ?? 'success' })
  },
})

function keyAt(sender: Hex | undefined, net: NetworkAccess): KeyPair {
  const key = scenarioKeys(net.history.all('node').map(({ node }) => node)).find(({ address }) => address === sender)
  if (key) return key
  throw new InputError(`cannot send from ${sender}: its key is unknown`, {
    details: ['Send from $account0 to $account9, from $admin, or from a validator such as $v0.'],
  })
}

async function demandRefusal(traffic: Traffic, request: SendRequest, text: string): Promise<Sent> {
  const result = await traffic.attempt(request)
  if (result.outcome === 'rejected' && result.reason.toLowerCase().includes(text.toLowerCase())) return result
  const expected = `expected ${result.node} to refuse the transaction with "${text}"`
  if (result.outcome === 'accepted') throw new ExpectationError(`${expected}, but it took it as ${result.hash}`)
  const how = result.outcome === 'rejected' ? 'it said' : 'it gave no answer'
  throw new ExpectationError(`${expected}, but ${how}: ${result.reason}`)
}

async function demandReceipt(
  { hash, node, estimateError }: Sent,
  { net, traffic, withinMs, expected }: { net: NetworkAccess; traffic: Traffic; withinMs: number; expected: string },
): Promise<void> {
  const receipt = await traffic.receipt(hash, withinMs)
  if (!receipt) {
    const last = net.history.all('submission').findLast((entry) => entry.hash === hash)
    const fate = last?.reason ? [`last offered to ${last.node}: ${last.reason}`] : []
    throw new ExpectationError(
      `transaction ${shortHex(hash)}, sent to ${node}, had no receipt within ${formatDuration(withinMs)}`,
      { details: [...fate, ...(await net.explainStall())] },
    )
  }
  const status = receipt.status === '0x1' ? 'success' : 'reverted'
  if (status === expected) return
  throw new ExpectationError(`expected status ${expected} for transaction ${shortHex(hash)}, found ${status}`, {
    details: [
      `it used ${BigInt(receipt.gasUsed)} gas in block ${Number(receipt.blockNumber)}`,
      ...(estimateError ? [`its gas could not be estimated: ${estimateError}`] : []),
    ],
  })
}
