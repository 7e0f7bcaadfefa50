import { afterEach, describe, expect, it, vi } from 'vitest'
import { LEASE_RULES } from '../../nodes/client/cache/lease-rules.ts'
import { startClient } from '../../nodes/client/client.ts'
import { RpcError } from '../../nodes/client/rpc/errors.ts'
import { createQueue } from '../../nodes/client/rpc/listening/queue.ts'
import { createRpcServer } from '../../nodes/client/rpc/server.ts'
import { checkNamed, eventsOf, objections, simulate } from '../simulate.ts'

afterEach(() => vi.restoreAllMocks())

describe('cache-guard', () => {
  const scenario = {
    network: { validators: 1, followers: 2, blockTime: '200ms' },
    steps: [{ load: { kind: 'storage', tps: 10 } }, { wait: { blocks: 5 } }, { crash: 'f0' }, { restart: 'f0' }],
  }

  it('passes the client, whose tasks outlive their payloads at times', async () => {
    const { result, history } = await simulate(scenario)
    expect(objections(result)).toEqual([])
    expect(checkNamed(result, 'cache-guard').figures[1].value).toBeGreaterThan(30)
    const payloadEnds = eventsOf(history, 'cache-payload-ended').filter(({ node }) => node === 'f1')
    const releases = eventsOf(history, 'cache-released').filter(({ node }) => node === 'f1')
    expect(releases.some(({ atMs }) => !payloadEnds.some((end) => end.atMs === atMs))).toBe(true)
  })

  it('catches a lease that ends with its payload', async () => {
    vi.spyOn(LEASE_RULES, 'isStillHeld').mockImplementation(({ isPayloadRunning }) => isPayloadRunning)
    const { result } = await simulate(scenario)
    expect(checkNamed(result, 'cache-guard').violations[0].message).toMatch(/^f\d ended the lease .* then prewarm task/)
  })
})

describe('bounded-resources', () => {
  /** The client with a second RPC server, made of these parts, that serves the filters and their sizes. */
  const listeningWith =
    ({ methods = {}, ...parts }) =>
    async (host, config) => {
      const publishers = new Set()
      function emit(event) {
        if (event.type === 'head') for (const publish of [...publishers]) publish(() => [event.hash])
        host.emit(event)
      }
      const client = await startClient({ ...host, emit }, config)
      const silent = () => () => {}
      const blockHashes = (publish) => publishers.add(publish) && (() => publishers.delete(publish))
      const feeds = { blockHashes, logs: () => silent, pendingTransactions: () => silent }
      const server = createRpcServer({
        host,
        feeds,
        parts,
        methods: { debug_resources: () => server.usage(), ...methods },
      })
      const handle = (body) => (/Filter|debug_resources/.test(body) ? server : client.rpc).handle(body)
      return { ...client, rpc: { handle } }
    }

  async function judged(parts, steps = [{ wait: { blocks: 6 } }], blockTime = '100ms') {
    const scenario = { network: { validators: 1, blockTime }, checks: { 'rpc-consistency': false }, steps }
    const { result, history } = await simulate(scenario, { start: listeningWith(parts) })
    const check = checkNamed(result, 'bounded-resources')
    return { ...check, history, messages: check.violations.map(({ message }) => message) }
  }

  const refusing = (code, message) => () => Promise.reject(new RpcError(code, message))

  it('passes bounded queues, and counts a lagged listener in each life', async () => {
    const steps = [{ wait: { blocks: 6 } }, { crash: 'v0' }, { restart: 'v0' }, { wait: { blocks: 6 } }]
    expect(await judged({}, steps)).toMatchObject({
      verdict: 'pass',
      figures: [{ name: 'lagged listeners', value: 2 }],
    })
  })

  it('keeps its filters from expiring, and excuses those that expire in a pause', async () => {
    const outcomes = ({ history }) => history.all('stalled-filter').filter(({ feed }) => feed === 'logs')
    expect(outcomes(await judged({}, [{ wait: '6m' }], '60s'))).toMatchObject(Array(2).fill({ outcome: 'held' }))
    const paused = await judged({}, [{ wait: '1s' }, { pause: 'v0' }, { wait: '6m' }, { resume: 'v0' }], '60s')
    expect(outcomes(paused)[0]).toMatchObject({ reason: 'filter not found' })
    expect(paused.verdict).toBe('pass')
  })

  it('catches a queue without a limit, by the node’s sizes and by polling', async () => {
    const { messages } = await judged({ createQueue: () => createQueue(Infinity) })
    expect(messages).toEqual([
      expect.stringMatching(/^v0 reached \d+ in "messages for one shortened filter", where its limit is 4$/),
      expect.stringMatching(/^a stalled filter of blocks on v0 held \d+ messages, where its limit is 4$/),
    ])
  })

  it('catches a queue that drops messages without a word', async () => {
    function dropping(limit) {
      const queue = createQueue(limit)
      return { ...queue, offer: (messages) => queue.offer(messages) || true }
    }
    expect((await judged({ createQueue: dropping })).messages.at(-1)).toMatch(/got 4 of at least \d+ .* not told/)
  })

  it('catches a node that forgets a filter', async () => {
    const { messages } = await judged({ methods: { eth_getFilterChanges: refusing(-32000, 'filter not found') } })
    expect(messages[0]).toMatch(/was dropped, and not told why/)
  })

  it.each([
    ['skipped', 'v0 does not serve debug_resources', refusing(-32601, 'no such method')],
    ['inconclusive', 'v0 failed at debug_resources: out of order', refusing(-32000, 'out of order')],
    ['inconclusive', 'v0 failed at debug_resources: its answer is not a list of names, sizes and limits', () => []],
  ])('is %s: %s', async (verdict, reason, debug_resources) => {
    expect(await judged({ methods: { debug_resources } }, [{ wait: { blocks: 1 } }])).toMatchObject({ verdict, reason })
  })
})
