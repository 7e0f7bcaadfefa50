import { expect, it } from 'vitest'
import { createPosRules } from '../../../../nodes/client/engine/rules.ts'
import { posGenesis } from './test-engine.ts'

// A payload cannot carry these fields. A block from a peer can.
it.each([
  [{ difficulty: 1n }, 'difficulty must be 0'],
  [{ nonce: '0x0000000000000001' }, 'nonce must be zero'],
])('refuses proof of work %#', async (fields, message) => {
  const genesis = posGenesis()
  const check = (header) => createPosRules(genesis).checkHeader(header, { parent: genesis.header })
  const header = { ...genesis.header, timestamp: 2n ** 63n, extraData: `0x${'00'.repeat(32)}` }
  await check(header)
  await expect(check({ ...header, ...fields })).rejects.toMatchObject({
    name: 'InvalidBlockError',
    message: expect.stringContaining(message),
  })
})
