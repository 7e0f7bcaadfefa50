import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { connectEngine } from '../../harness/runtimes/docker/engine.ts'
import { ensureClientImage } from '../../harness/runtimes/docker/image/client-image.ts'
import { describeWithDocker } from '../docker.ts'
import { CLIENT, chainquakeIn, LAB, PROXY, packageIn } from '../harness/runtimes/docker/image/package-tree.ts'
import { scratch } from '../scratch.ts'
import { containerOf, docker, launch, NOTHING, neverPull, ownedBy } from './docker-lab.ts'

async function ensure(root, said = []) {
  const { arch } = await connectEngine()
  const name = await ensureClientImage({ docker, say: (line) => said.push(line) }, { root, arch, mayPull: false })
  if (root !== PACKAGE_ROOT)
    onTestFinished(() =>
      docker
        .getImage(name)
        .remove()
        .catch(() => undefined),
    )
  return name
}

/** A small package with our Dockerfile. */
function smallPackage(files = {}) {
  const dockerfile = readFileSync(join(PACKAGE_ROOT, 'nodes/Dockerfile'), 'utf8')
  const own = { 'nodes/Dockerfile': dockerfile, [CLIENT]: `require('dep')`, ...files }
  return scratch({ ...chainquakeIn('.', ['dep'], own), ...packageIn('node_modules/dep') })
}

describeWithDocker("the client's image", () => {
  neverPull()

  it('is built once, also by runs side by side, and again when the client or a dependency changes', async () => {
    const path = smallPackage()
    const [first, beside] = await Promise.all([ensure(path()), ensure(path())])
    expect(beside).toBe(first)

    const said = []
    writeFileSync(path('dist/harness/unrelated.js'), '')
    expect(await ensure(path(), said)).toBe(first)
    expect(said).toEqual([])

    writeFileSync(path(CLIENT), `require("dep")`)
    const second = await ensure(path(), said)
    writeFileSync(path('node_modules/dep/index.js'), '// patched')
    const third = await ensure(path(), said)
    expect(new Set([first, second, third]).size).toBe(3)
    expect(said).toEqual([second, third].map((name) => expect.stringContaining(`building the image ${name}`)))
  })

  it('says why a build failed', async () => {
    const path = smallPackage({ 'nodes/Dockerfile': 'FROM scratch\nCOPY absent /' })
    await expect(ensure(path())).rejects.toThrow(/Docker could not build chainquake:\w+: .*absent/)
  })

  it('can be a ready one', async () => {
    const ready = docker.getImage('chainquake-test/ready:1')
    await docker.getImage(await ensure(PACKAGE_ROOT)).tag({ repo: 'chainquake-test/ready', tag: '1' })
    onTestFinished(() => ready.remove())
    const { cluster } = await launch({ image: ready.name })
    await cluster.start('v0')
    expect((await (await containerOf('v0')).inspect()).Config.Image).toBe((await ready.inspect()).Id)
  })

  it('that is missing, misnamed or without the proxy is refused, and nothing is left', async () => {
    await expect(launch({ image: 'chainquake-test/absent:1' })).rejects.toMatchObject({
      name: 'CannotJudgeError',
      message: 'the Docker engine has no image chainquake-test/absent:1',
    })
    await expect(launch({ image: 'no image' })).rejects.toMatchObject({ name: 'InputError' })
    const image = await ensure(smallPackage({ [PROXY]: `console.error('no proxy here'); process.exit(7)` })())
    await expect(launch({ image })).rejects.toMatchObject({
      message: 'the link proxy did not start: it exited with status 7',
      details: ['no proxy here', expect.stringContaining('--image')],
    })
    expect(await ownedBy()).toEqual(NOTHING)
  })

  it('whose client ends at once loses none of its output', async () => {
    const answering = `require('http').createServer((_, r) => r.end('[]')).listen(8550, () => console.log('ready'))`
    const image = await ensure(
      smallPackage({
        [PROXY]: answering,
        [LAB]: `console.log('first'); process.stderr.write('last'); process.exit(2)`,
      })(),
    )
    const { cluster } = await launch({ image })
    await expect(cluster.start('v0')).rejects.toMatchObject({
      message: 'v0 never started: it exited with status 2 before it was ready',
      details: expect.arrayContaining(['warn first', 'warn last']),
    })
  })
})
