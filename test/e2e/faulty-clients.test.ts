import { describe, expect, it } from 'vitest'
import { startClient } from '../../nodes/client/client.ts'
import { checkNamed, lying, objections, simulate } from '../simulate.ts'

// The honest client on a host that betrays it: each fault has to show through the whole harness.

const on = (change) => (host, config) => startClient({ ...host, ...change(host, config) }, config)

const firstViolation = (result, name) => checkNamed(result, name).violations[0]

it('nodes that take 100 ms for each transaction make smaller blocks, and keep up the chain', async () => {
  const start = on(({ clock }) => {
    let looks = 0
    // Each look at the clock finds time gone, so execution yields after each transaction, and that takes the time.
    return {
      clock: { ...clock, monotonicMs: () => clock.monotonicMs() + 25 * looks++ },
      yield: () => new Promise((resolve) => clock.after(100, resolve)),
    }
  })
  const steps = [{ load: { kind: 'transfers', tps: 1000, count: 100 } }, { expect: { progress: 5, within: '20s' } }]
  const { result, history } = await simulate({ network: { blockTime: '500ms' }, steps }, { start })
  expect(objections(result)).toEqual([])
  expect(result.transactions).toBe(100)
  expect(Math.max(...history.all('block').map(({ block }) => block.transactions.length))).toBeLessThan(10)
})

describe('the harness catches', () => {
  it('a node whose syncs do nothing', async () => {
    const start = on(({ disk }) => ({ disk: { ...disk, sync: async () => {} } }))
    const steps = [{ wait: { blocks: 12 } }, { crash: ['f0', 'f1', 'f2'] }, { restart: 'down' }]
    const { result } = await simulate({ network: { validators: 1, followers: 3 }, steps }, { start })
    expect(firstViolation(result, 'durability').message).toMatch(/f\d had reported block 12 .* but restarted at block/)
    expect(result.verdict).toBe('fail')
  })

  it('validators that forget their votes in a restart', async () => {
    const start = on(({ disk }) => ({
      disk: { ...disk, write: (batch) => disk.write(batch.filter(({ table }) => !table.startsWith('qbft'))) },
    }))
    const steps = [{ drop: { kind: 'commit' } }, { wait: '3s' }, { crash: 'all' }, { restart: 'all' }, { wait: '5s' }]
    const { result } = await simulate({ network: { requestTimeout: '20s' }, steps }, { start })
    expect(firstViolation(result, 'no-equivocation').message).toMatch(/signed a proposal of .* after a proposal of/)
  })

  it('validators that never speak again after a restart', async () => {
    const start = on(({ disk, network }) => {
      const restarted = disk.get('test', 'started')
      disk.write([{ table: 'test', key: 'started', value: Uint8Array.of(1) }])
      return restarted ? { network: { ...network, open: ({ eth }) => network.open({ eth }) } } : {}
    })
    const { result } = await simulate({ steps: [{ wait: { blocks: 2 } }, { restart: ['v0', 'v1'] }] }, { start })
    const { message, details } = firstViolation(result, 'liveness')
    expect(message).toMatch(/stayed at block 2 for .* while a quorum was up/)
    expect(details[0]).toMatch(/needs a quorum of 3 of 4 validators and has 2 round changes; missing: v0, v1/)
  })

  it('a follower that keeps accepted transactions to itself', async () => {
    const TRANSACTION_CODES = [2, 8, 10]
    const start = on(({ network }) => ({
      network: {
        ...network,
        open({ eth, istanbul }) {
          const message = (peer, code, payload) =>
            TRANSACTION_CODES.includes(code) ? undefined : eth.message(peer, code, payload)
          network.open({ istanbul, eth: { ...eth, message } })
        },
      },
    }))
    const steps = [{ send: { to: '$account1', via: 'f0', wait: false } }]
    const { result } = await simulate({ network: { validators: 1, followers: 1 }, steps }, { start })
    expect(firstViolation(result, 'transactions').message).toMatch(
      /which f0 accepted, was not included, though f0 held it/,
    )
  })

  it('a node that reports wrong balances', async () => {
    const start = lying('eth_getBalance', (balance) => `0x${(BigInt(balance) + 1n).toString(16)}`)
    const { result } = await simulate(
      { network: { validators: 1 }, steps: [{ send: { to: '$account1', value: 1 } }] },
      { start },
    )
    expect(checkNamed(result, 'value-conservation').verdict).toBe('fail')
    expect(checkNamed(result, 'state-root').verdict).toBe('fail')
  })

  it('a node that reports a wrong validator set', async () => {
    const start = lying('qbft_getValidatorsByBlockHash', (validators) => validators.slice(1))
    const { result } = await simulate({ steps: [{ wait: { blocks: 1 } }] }, { start })
    expect(checkNamed(result, 'validator-set').verdict).toBe('fail')
  })

  it('a node that serves null for blocks that it has', async () => {
    const start = lying('eth_getBlockReceipts', () => null)
    const { result } = await simulate({ network: { validators: 1 }, steps: [{ send: { to: '$account1' } }] }, { start })
    expect(checkNamed(result, 'state-root').verdict).toBe('inconclusive')
    expect(checkNamed(result, 'rpc-consistency').violations[0].message).toMatch(/the receipts of block .* with nothing/)
  })

  it('a node that dies unasked, and shows its last lines', async () => {
    const start = on(({ clock }, { validatorKey }) => {
      if (!validatorKey) clock.after(1500, () => Promise.reject(new Error('out of luck')))
      return {}
    })
    const { result } = await simulate({ network: { followers: 1 }, steps: [{ wait: '1h' }] }, { start })
    expect(result.verdict).toBe('fail')
    expect(result.problems).toMatchObject([{ node: 'f0', message: 'f0 died unasked: Error: out of luck' }])
    expect(result.problems[0].details.join('\n')).toContain('faulty-clients.test.ts')
    expect(result.simulatedMs).toBeLessThan(60_000)
  })
})
