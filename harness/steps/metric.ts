import { z } from 'zod'
import { formatDuration } from '../../base/duration.ts'
import { InputError } from '../../base/errors.ts'
import { unknownName } from '../../base/wording.ts'
import { GATEWAY } from '../network/roles.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ExpectationError, NodeUnreachableError } from '../runner/errors.ts'
import type { Demand } from '../runner/progress.ts'

const ASK_AGAIN_MS = 250
const LABEL = /(\w+) *= *"([^"]*)"/g
const SELECTOR = /^[a-zA-Z_]\w*(\{ *(\w+ *= *"[^"]*" *(, *)?)*\})?$/

export const metricSelector = z
  .string()
  .regex(SELECTOR, 'expected the name of a metric, with labels as in name{method="eth_call"}')

export const isOfGateway = (selector: string) => selector.startsWith('chainquake_gateway_')

export async function expectMetric(
  net: Devnet,
  {
    metric,
    atLeast = Number.NEGATIVE_INFINITY,
    atMost = Number.POSITIVE_INFINITY,
  }: { metric: string; atLeast?: number; atMost?: number },
  { on, withinMs = 0 }: Demand,
): Promise<void> {
  const deadlineMs = net.nowMs() + withinMs
  async function dissent(endpoint: string): Promise<string[]> {
    try {
      const value = valueIn(await net.metrics(endpoint), metric)
      if (value === undefined) {
        if (net.nowMs() < deadlineMs) return ['there is no such series']
        throw new InputError(`${endpoint} has no series ${metric}`)
      }
      return value >= atLeast && value <= atMost ? [] : [`on ${endpoint} it is ${value}`]
    } catch (error) {
      if (error instanceof NodeUnreachableError) return [error.message]
      throw error
    }
  }
  for (;;) {
    const isLast = net.nowMs() >= deadlineMs
    const endpoints = isOfGateway(metric) ? [GATEWAY] : (on ?? net.running())
    const found = endpoints.length > 0 ? (await Promise.all(endpoints.map(dissent))).flat() : ['no node is running']
    if (found.length === 0) return
    if (isLast) {
      const bounds = Object.entries({ 'at least': atLeast, 'at most': atMost }).filter(([, bound]) =>
        Number.isFinite(bound),
      )
      const limit = withinMs > 0 ? ` within ${formatDuration(withinMs)}` : ''
      throw new ExpectationError(
        `expected ${metric} to be ${bounds.map((bound) => bound.join(' ')).join(' and ')}${limit}, but ${found.join(', ')}`,
      )
    }
    await net.sleep(Math.min(ASK_AGAIN_MS, Math.max(0, Math.ceil(deadlineMs - net.nowMs()))))
  }
}

/** The sum of the series that have the selector's labels. A misspelt name or label must not pass for a zero. */
function valueIn(text: string, selector: string): number | undefined {
  const [name = ''] = selector.split('{')
  const labelsOf = (written: string) => new Map([...written.matchAll(LABEL)].map(([, key, value]) => [key, value]))
  const names = [...text.matchAll(/^# TYPE (\w+) (\w+)$/gm)].flatMap(([, family = '', type]) =>
    type === 'histogram' ? ['count', 'sum', 'bucket'].map((part) => `${family}_${part}`) : [family],
  )
  if (!names.includes(name)) {
    const { message, hint } = unknownName('metric', name, names)
    throw new InputError(message, { details: hint ? [hint] : [] })
  }
  const series = [...text.matchAll(new RegExp(`^${name}(\\{.*\\})? (\\S+)$`, 'gm'))].map(([, labels = '', value]) => ({
    labels: labelsOf(labels),
    value: Number(value),
  }))
  const wanted = [...labelsOf(selector)]
  const [stray] = wanted.find(([key]) => series.some(({ labels }) => !labels.has(key))) ?? []
  if (stray) throw new InputError(`${name} has no label ${stray}`)
  const matching = series.filter(({ labels }) => wanted.every(([key, value]) => labels.get(key) === value))
  return wanted.length > 0 && matching.length === 0 ? undefined : matching.reduce((sum, { value }) => sum + value, 0)
}
