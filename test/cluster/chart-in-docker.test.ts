import { writeFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { describeWithDocker } from '../docker.ts'
import { describeUnless } from '../needs.ts'
import { eventually, rpc, workplace } from '../workplace.ts'
import { missingHelm, ofKind, render } from './helm.ts'
import { createNetwork, startPod, startStatefulSets } from './pods.ts'

const heightOf = async ({ urls }) => Number(await rpc(urls.rpc, 'eth_blockNumber'))

async function expectProbesToPass({ spec, urls }) {
  for (const container of spec.containers)
    for (const { httpGet, tcpSocket } of ['startupProbe', 'readinessProbe', 'livenessProbe'].flatMap(
      (kind) => container[kind] ?? [],
    )) {
      const { status } = await fetch(`${urls[(httpGet ?? tcpSocket).port]}${httpGet?.path ?? ''}`)
      if (httpGet) expect(status).toBe(200)
    }
}

describeUnless(missingHelm, 'what the chart renders', () =>
  describeWithDocker('in Docker', () => {
    it.each([
      ['{ validators: 2, sentries: 1, publicNodes: 1, blockTime: 500ms, topology: { v0: s0, v1: s0 } }', ['a']],
      ['{ consensus: pos, validators: 2, epochLength: 2 }', ['a']],
      ['{ validators: 2, blockTime: 500ms }', ['a', 'b']],
    ])('makes blocks for %s, in the releases %j', async (section, releases) => {
      const { ok } = workplace({ 'net.yaml': `network: ${section}\nsteps: []` }, { withDocker: true })
      const values = await ok('helm', 'values', 'net.yaml', '--image', (await ok('image')).trim())
      const network = await createNetwork()
      const all = []
      for (const release of releases) all.push(await startStatefulSets(render(release, values), network))
      for (const pod of all.flat()) {
        await eventually(async () => expect(await heightOf(pod)).toBeGreaterThan(4))
        await eventually(() => expectProbesToPass(pod))
      }
      for (const pods of all) await ok('check', '--rpc', ...pods.map(({ urls }) => urls.rpc))
      for (const { urls } of all.flat().filter(({ name }) => name.includes('public')))
        await ok('check', '--public', '--rpc', urls.rpc)

      const [[first]] = all
      await first.containers[0].stop()
      expect((await first.containers[0].inspect()).State.ExitCode).toBe(0)
    })

    it('runs the shards of a campaign, whose logs give one report', async () => {
      const { at, ok, chainquake } = workplace({}, { withDocker: true })
      const image = (await ok('image', '--campaign')).trim()
      const manifests = render('night', '', `image=${image},campaign.enabled=true,campaign.shards=2,campaign.runs=3`)
      const [{ spec }] = ofKind(manifests, 'Job')
      const network = await createNetwork()
      const logs = Array.from({ length: spec.completions }, async (_, index) => {
        const {
          containers: [shard],
        } = await startPod(manifests, spec.template, {
          name: `shard-${index}`,
          network,
          variables: { JOB_COMPLETION_INDEX: index },
        })
        await shard.wait()
        writeFileSync(at(`${index}.log`), (await shard.logs({ stdout: true, tail: 1 })).subarray(8))
      })
      await Promise.all(logs)
      expect(await ok('collect', '0.log', '1.log')).toContain('3 passed')
      expect((await chainquake('collect', '1.log')).status).toBe(3)
    })
  }),
)
