import { expect, it } from 'vitest'
import { PROPOSAL_FLAWS } from '../../../nodes/byzantine/conduct.ts'
import { decodeMessage } from '../../../nodes/client/qbft/message-codec.ts'
import { labClient } from '../../../nodes/lab/lab-client.ts'
import { checkNamed, eventsOf, objections, simulate } from '../../simulate.ts'

const network = { validators: 4, blockTime: '250ms' }

/** Runs the steps on four validators, and gives what v1 put on the wire, by receiver. */
async function wiretapped(steps) {
  const sent = []
  let started = 0
  const start = (host, config) => {
    if (started++ !== 1) return labClient()(host, config)
    const open = ({ istanbul, ...others }) => {
      const tapped = new Map()
      const tap = (peer) => {
        const send = (code, payload) => {
          sent.push({ to: peer.id, atMs: host.clock.monotonicMs(), ...decodeMessage({ code, payload }) })
          peer.send(code, payload)
        }
        if (!tapped.has(peer)) tapped.set(peer, { ...peer, send })
        return tapped.get(peer)
      }
      const handlers = Object.entries(istanbul).map(([name, call]) => [
        name,
        (peer, ...rest) => call(tap(peer), ...rest),
      ])
      host.network.open({ ...others, istanbul: Object.fromEntries(handlers) })
    }
    return labClient()({ ...host, network: { ...host.network, open } }, config)
  }
  const { result, history } = await simulate({ network, steps }, { start })
  expect(objections(result)).toEqual([])
  const [from, until] = history.all('conduct').map(({ atMs }) => atMs)
  const { address } = history.all('node')[1]
  return { history, address, sent: sent.filter(({ atMs }) => atMs > from + 1 && atMs < until) }
}

const turn = { wait: { blocks: 4, on: 'v0' } }

it('an equivocating validator proposes two blocks in one round, and the chain stays one', async () => {
  const { sent } = await wiretapped([{ equivocate: 'v1' }, turn])
  const proposals = sent.filter(({ kind }) => kind === 'proposal')
  expect(
    new Set(proposals.filter(({ height }) => height === proposals[0].height).map(({ digest }) => digest)).size,
  ).toBe(2)
})

it('a withholding validator sends no commits, also after a restart', async () => {
  const { sent } = await wiretapped([{ withhold: { on: 'v1', kind: 'commit' } }, turn])
  expect([...new Set(sent.map(({ kind }) => kind))].sort()).toEqual(['prepare', 'proposal'])
  const steps = [
    { withhold: 'v1' },
    { restart: 'v1' },
    { crash: 'v0' },
    { expect: { stalled: '5s' } },
    { behave: 'v1' },
    { expect: { progress: 1 } },
  ]
  expect(objections((await simulate({ network, steps })).result)).toEqual([])
})

it.each(PROPOSAL_FLAWS)('a proposal with a bad %s costs a round', async (flaw) => {
  const { history, sent } = await wiretapped([{ badProposal: { on: 'v1', flaw } }, turn])
  const { height, digest } = sent.find(({ kind }) => kind === 'proposal')
  expect(eventsOf(history, 'vote').filter((vote) => vote.digest === digest)).toEqual([])
  expect(eventsOf(history, 'round')).toContainEqual(expect.objectContaining({ node: 'v0', height, round: 1 }))
})

it('forged justifications move nobody to a later round', async () => {
  const { history, sent } = await wiretapped([{ forgeJustification: 'v1' }, turn])
  expect(sent.filter(({ kind, round }) => kind === 'proposal' && round > 0).length).toBeGreaterThan(8)
  expect(eventsOf(history, 'round').filter(({ round }) => round > 0)).toEqual([])
})

it('replayed messages are of earlier heights, and of other authors', async () => {
  const { sent, address } = await wiretapped([{ replayMessages: 'v1' }, turn])
  const late = sent.slice(-30)
  expect(late.some(({ height, author }) => height < sent.at(-1).height - 1 && author !== address)).toBe(true)
})

const twins = (names, split) => [...names.map((twin) => ({ twin })), { partition: split }, { wait: '12s' }]
const tooMany = twins(['v0', 'v1'], [['v0', 'v1', 'v2']])
const loaded = [{ load: { tps: 4, count: 8 } }]

it('one twin among four breaks nothing', async () => {
  const { result } = await simulate({ network, steps: twins(['v0'], [['v0', 'v1']]) })
  expect(objections(result)).toEqual([])
})

it('two twins fork the chain, which is inconclusive unless the scenario declares it', async () => {
  const scenario = { network: { ...network, blockTime: '1s' }, steps: [...loaded, ...tooMany] }
  const { result } = await simulate(scenario)
  expect(checkNamed(result, 'agreement')).toMatchObject({
    verdict: 'inconclusive',
    reason: expect.stringMatching(/v0, v1 had been made Byzantine/),
  })
  const declared = await simulate({ ...scenario, checks: { agreement: { expect: 'violation' } } })
  expect(objections(declared.result)).toEqual([])
  expect(checkNamed(declared.result, 'agreement')).toMatchObject({ verdict: 'pass', isViolatedAsExpected: true })
})

it('a declared violation that does not come fails', async () => {
  const { result } = await simulate({
    network: { validators: 1 },
    steps: [],
    checks: { agreement: { expect: 'violation' } },
  })
  expect(objections(result)).toEqual(['agreement: the scenario expects a violation, and there was none'])
})
