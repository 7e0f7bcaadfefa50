import { join } from 'node:path'
import Docker from 'dockerode'
import { buildSync } from 'esbuild'
import { keccak } from '../../../dist/base/keccak.js'
import { recoverPublicKey, sign } from '../../../dist/base/signature.js'
import { byAnvil, byChainquake, byRunBlock } from './builders.js'
import { CLI, coresAllowed, medians, ROOT, runNode, runNodeOn, timed } from './measure.js'
import { startOf, startOfEmptyContainers } from './starts.js'
import { genesisWith, paymentsOf, TRANSACTION_COUNT } from './workload.js'

/** The command's default. */
const FUZZ_RUNS = 100
/** What a second core is worth on this machine, which a shared host can make much less than a whole one. */
const BUSY_THREADS = `for (let left = os.availableParallelism(); left--; )
  new worker_threads.Worker('for (let sum = 0, i = 0; i < 2e9; i++) sum ^= i', { eval: true })`
const SIGNATURES_PER_BLOCK = 13

const perSecond = (count, durationMs) => (1000 * count) / durationMs
const idleRun = (validators, blocks) =>
  JSON.parse(runNode(join(import.meta.dirname, 'idle-run.js'), validators, blocks))

/** Of one height: the proposal to each other validator, and each one's prepare and commit to each other. */
const messagesAmong = (validators) => (validators - 1) * (1 + 2 * validators)

async function signaturesMs() {
  const [key, blocks] = [keccak(Uint8Array.of(1)), 200]
  const digests = Array.from({ length: blocks * SIGNATURES_PER_BLOCK }, (_, index) => keccak(Buffer.from(`${index}`)))
  return (await timed(() => digests.map((digest) => recoverPublicKey(digest, sign(digest, key))))) / blocks
}

/** For each builder, the rate of a fresh node's first block, and of its third. */
function buildRates(rounds, kind, builders) {
  const [genesis, blocks] = [genesisWith(), [0, 1, 2].map((before) => paymentsOf(kind, before))]
  const rated = Object.entries(builders).map(([name, build]) => [
    name,
    async () => {
      const [first, , third] = (await build(genesis, blocks)).map((ms) => perSecond(TRANSACTION_COUNT, ms))
      return { first, third }
    },
  ])
  return medians(rounds, Object.fromEntries(rated))
}

const besideAnvil = (work, { own, anvil }, bound) =>
  ['first', 'third'].map((block) => ({
    work: `${work}, ${block} block`,
    unit: 'tx/s',
    value: own[block],
    against: 'anvil',
    baseline: anvil[block],
    ...bound,
  }))

/**
 * Each group gives rows. A row's bound is on `value / baseline`, or on its value if it has no baseline. A group that
 * cannot run here gives the reason.
 */
export const GROUPS = {
  async transfers(rounds) {
    return besideAnvil('transfers', await buildRates(rounds, 'ether', { own: byChainquake, anvil: byAnvil }), {
      atLeast: 1,
    })
  },

  async erc20(rounds) {
    const rates = await buildRates(rounds, 'token', { own: byChainquake, anvil: byAnvil, stock: byRunBlock })
    const rows = besideAnvil('ERC-20 transfers', rates)
    return [{ ...rows[0], against: 'stock `runBlock`', baseline: rates.stock.first, atLeast: 5 }, ...rows]
  },

  async simulator(rounds) {
    const { long, short, wide, floor } = await medians(rounds, {
      long: () => idleRun(4, 2000),
      short: () => idleRun(4, 200),
      wide: () => idleRun(32, 20),
      floor: signaturesMs,
    })
    const against = '200 blocks'
    return [
      {
        work: 'simulator, 4 idle validators',
        unit: 'ms a block',
        value: long.blockMs,
        against: '13 signatures and recoveries',
        baseline: floor,
        atMost: 6,
      },
      { work: '2,000 blocks', unit: 's', value: 2 * long.blockMs, against, baseline: short.blockMs / 5, atMost: 12 },
      {
        work: '2,000 blocks',
        unit: 'MB at the peak',
        value: long.peakMegabytes,
        against,
        baseline: short.peakMegabytes,
        atMost: 2,
      },
      {
        work: 'simulator, 32 validators',
        unit: 'ms a block',
        value: wide.blockMs,
        against: '4 validators',
        baseline: short.blockMs,
        atMost: Math.floor(messagesAmong(32) / messagesAmong(4)),
      },
    ]
  },

  async fuzz(rounds) {
    const cores = coresAllowed()
    if (cores.length < 2) return 'it needs 2 cores, and taskset to keep to them'
    const rateOn = (count) => async () =>
      perSecond(FUZZ_RUNS, await timed(() => runNodeOn(cores.slice(0, count), CLI, 'fuzz', '--seed', 1)))
    const loopsOn = (count) => async () =>
      perSecond(count, await timed(() => runNodeOn(cores.slice(0, count), '-e', BUSY_THREADS)))
    const { two, one, twoLoops, oneLoop } = await medians(rounds, {
      two: rateOn(2),
      twoLoops: loopsOn(2),
      one: rateOn(1),
      oneLoop: loopsOn(1),
    })
    const row = { work: 'fuzzing on 2 cores', unit: 'runs/s', value: two }
    return [
      { ...row, atLeast: 3 },
      { ...row, against: 'one core', baseline: one, atLeast: 1.7 },
      { work: 'a bare loop on 2 cores', unit: 'loops/s', value: twoLoops, against: 'one core', baseline: oneLoop },
    ]
  },

  async docker(rounds) {
    const docker = new Docker()
    if (!(await docker.ping().catch(() => false))) return 'no Docker engine answers'
    // The first start builds the image.
    await startOf('docker')
    const { own, empty } = await medians(rounds, {
      own: () => startOf('docker'),
      empty: () => startOfEmptyContainers(docker),
    })
    return [
      {
        work: '`docker`, to block 1',
        unit: 's',
        value: own.startMs / 1000,
        against: '4 empty Node containers',
        baseline: empty / 1000,
        atMost: 3,
      },
    ]
  },

  async process(rounds) {
    const { own } = await medians(rounds, { own: () => startOf('process') })
    return [
      { work: '`process`, to block 1', unit: 's', value: own.startMs / 1000, atMost: 4 },
      { work: '`process`, an idle node', unit: 'MB', value: own.megabytes, atMost: 150 },
    ]
  },

  async cli(rounds) {
    const timeOf =
      (...args) =>
      () =>
        timed(() => runNode(...args))
    const { bare, ...commands } = await medians(3 * rounds, {
      bare: timeOf('-e', ''),
      '--help': timeOf(CLI, '--help'),
      validate: timeOf(CLI, 'validate', 'qbft/cut-off-validator'),
    })
    return Object.entries(commands).map(([name, value]) => ({
      work: `\`${name}\``,
      unit: 'ms',
      value,
      against: "`node -e ''`",
      baseline: bare,
      atMost: 8,
    }))
  },

  async accounts(rounds) {
    const transactions = paymentsOf('ether')
    const among = (count) => async () => (await byChainquake(genesisWith(count), [transactions]))[0]
    const { many, usual } = await medians(rounds, { many: among(100_000), usual: among(10_000) })
    return [
      {
        work: 'a block among 100,000 accounts',
        unit: 'ms',
        value: many,
        against: '10,000 accounts',
        baseline: usual,
        atMost: 2,
      },
    ]
  },

  async unpersisted(rounds) {
    // It uses the tests' chain, which is TypeScript.
    const outfile = join(ROOT, 'node_modules/.cache/chainquake/unpersisted.mjs')
    buildSync({
      entryPoints: [join(import.meta.dirname, 'unpersisted.ts')],
      outfile,
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
    })
    const above = (layers) => () => Number(runNode(outfile, layers))
    const { deep, shallow } = await medians(rounds, { deep: above(400), shallow: above(1) })
    return [
      {
        work: 'import at 400 unpersisted blocks',
        unit: 'ms a block',
        value: deep,
        against: 'at 1',
        baseline: shallow,
        atMost: 1.5,
      },
    ]
  },
}
