import { createBlock } from '@ethereumjs/block'
import { createCustomCommon, Mainnet } from '@ethereumjs/common'
import { SimpleStateManager } from '@ethereumjs/statemanager'
import { createTxFromRLP } from '@ethereumjs/tx'
import { Account, createAddressFromString } from '@ethereumjs/util'
import { createVM, runTx } from '@ethereumjs/vm'
import { evmCrypto } from '../../../base/evm-crypto.ts'
import { bigIntToBytes, bytesToBigInt, fromHex, toHex, toWord } from '../../../base/hex.ts'
import { keccak } from '../../../base/keccak.ts'
import { startingFork } from '../../../harness/network/forks.ts'
import { planNetwork } from '../../../harness/network/plan-network.ts'

export const plan = (config = {}) => planNetwork({ consensus: 'qbft', validators: 4, followers: 1, ...config })
export const SYSTEM_ADDRESS = '0xfffffffffffffffffffffffffffffffffffffffe'
/** By the fork that brings them. */
export const SYSTEM_CONTRACTS = {
  beaconRoots: '0x000f3df6d732807ef1319fb7b8bb8522d0beac02',
  blockHashes: '0x0000f90827f1c53a10cb7a02335b175320002935',
  deposits: '0x00000000219ab540356cbb839cbe05303d7705fa',
  withdrawals: '0x00000961ef480eb55e80d19ad83579a64c007002',
  consolidations: '0x0000bbddc7ce488642fb579f8b00f3a590007251',
  builderDeposits: '0x0000bff46984e3725691fa540a8c7589300d8282',
  builderExits: '0x000064d678505ad48f8ccb093bc65613800e8282',
}
export const hashOfBlock = (number) => keccak(bigIntToBytes(number))

/** The library's VM on a genesis, sharing nothing with the client. */
export async function libraryVm(genesis) {
  const hardfork = startingFork(genesis)
  const common = createCustomCommon({ chainId: Number(genesis.chainId) }, Mainnet, {
    hardfork,
    customCrypto: evmCrypto,
  })
  const state = new SimpleStateManager({ common })
  const blockchain = { getBlock: async (number) => ({ hash: () => hashOfBlock(number) }) }
  const vm = await createVM({ common, stateManager: state, blockchain })
  const at = createAddressFromString
  for (const [address, { nonce, balance, code, storage }] of genesis.alloc) {
    await state.putAccount(at(address), new Account(nonce, balance))
    if (code !== '0x') await state.putCode(at(address), fromHex(code))
    for (const [slot, value] of storage) await state.putStorage(at(address), fromHex(slot), bigIntToBytes(value))
  }
  const blocks = new Map()
  const blockAt = (number, timestamp = 0) => {
    const key = `${number} ${timestamp}`
    if (!blocks.has(key))
      blocks.set(key, createBlock({ header: { number, timestamp, gasLimit: 30_000_000 } }, { common }))
    return blocks.get(key)
  }
  async function attempt({ from, origin = from, to, data = '0x', value, number = 1, timestamp }) {
    const callers = from && { caller: at(from), origin: at(origin) }
    const call = { ...callers, to: at(to), data: fromHex(data), value, block: blockAt(number, timestamp) }
    const { exceptionError, returnValue, logs = [] } = (await vm.evm.runCall(call)).execResult
    const hexLogs = logs.map(([, topics, logged]) => ({ topics: topics.map(toHex), data: toHex(logged) }))
    return { hasFailed: Boolean(exceptionError), output: toHex(returnValue), logs: hexLogs }
  }

  return {
    run: (raw, number = 1) =>
      runTx(vm, {
        tx: createTxFromRLP(fromHex(raw), { common }),
        block: blockAt(number),
        skipHardForkValidation: true,
      }),
    attempt,
    /** Keeps the call's effects. Gives what it returned, or throws the reason of its revert. */
    async call(call) {
      const { hasFailed, output } = await attempt(call)
      if (!hasFailed) return output
      throw new Error(`reverted: ${Buffer.from(fromHex(output).subarray(68))}`)
    },
    slot: async (address, slot) => bytesToBigInt(await state.getStorage(at(address), fromHex(toWord(slot)))),
    code: async (address) => toHex(await state.getCode(at(address))),
    account: (address) => state.getAccount(at(address)),
  }
}
