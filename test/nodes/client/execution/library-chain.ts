import { createBlockFromRLP } from '@ethereumjs/block'
import { Common, Mainnet } from '@ethereumjs/common'
import { MerkleStateManager } from '@ethereumjs/statemanager'
import { Account, createAddressFromString } from '@ethereumjs/util'
import { createVM, runBlock } from '@ethereumjs/vm'
import { expect } from 'vitest'
import { evmCrypto } from '../../../../base/evm-crypto.ts'
import { fromHex, toHex, toWord } from '../../../../base/hex.ts'
import { blockToRlp } from '../../../../nodes/client/chain/block.ts'
import { encodeRlp } from '../../../../nodes/client/chain/rlp.ts'
import { CHAIN_ID } from '../chain/test-chain.ts'

/** The library's own VM and state, with nothing of the client's in it. */
export async function libraryVm(genesis, fork) {
  const chain = { ...Mainnet, chainId: CHAIN_ID }
  const common = new Common({ chain, hardfork: fork === 'frontier' ? 'chainstart' : fork, customCrypto: evmCrypto })
  const stateManager = new MerkleStateManager({ common })
  for (const [hex, { nonce, balance, code, storage }] of genesis.alloc) {
    const address = createAddressFromString(hex)
    await stateManager.putAccount(address, new Account(nonce, balance))
    if (code !== '0x') await stateManager.putCode(address, fromHex(code))
    for (const [slot, value] of storage) await stateManager.putStorage(address, fromHex(slot), fromHex(toWord(value)))
  }
  return createVM({ common, stateManager })
}

/** Runs the next block with the library's `runBlock`, which must arrive at the same header. */
export async function expectAgreement(vm, block) {
  const theirs = createBlockFromRLP(encodeRlp(blockToRlp(block)), { common: vm.common })
  const result = await runBlock(vm, { block: theirs, skipBlockValidation: true })
  expect(block.header).toMatchObject({
    stateRoot: toHex(result.stateRoot),
    receiptsRoot: toHex(result.receiptsRoot),
    logsBloom: toHex(result.logsBloom),
    gasUsed: result.gasUsed,
    transactionsRoot: toHex(await theirs.genTxTrie()),
  })
  expect(block.header.requestsHash).toBe(result.requestsHash && toHex(result.requestsHash))
  const accessList = result.blockLevelAccessList
  expect(block.header.blockAccessListHash).toBe(accessList && toHex(accessList.hash()))
}
