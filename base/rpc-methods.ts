// What a proxy has to know of Ethereum's JSON-RPC methods.

const BLOCK_PARAMETER: Record<string, number> = {
  eth_getBlockByNumber: 0,
  eth_getHeaderByNumber: 0,
  eth_getBlockReceipts: 0,
  eth_getBlockAccessList: 0,
  eth_getBlockTransactionCountByNumber: 0,
  eth_getTransactionByBlockNumberAndIndex: 0,
  eth_getUncleCountByBlockNumber: 0,
  eth_getUncleByBlockNumberAndIndex: 0,
  eth_getBalance: 1,
  eth_getCode: 1,
  eth_getTransactionCount: 1,
  eth_getStorageValues: 1,
  eth_call: 1,
  eth_estimateGas: 1,
  eth_createAccessList: 1,
  eth_feeHistory: 1,
  eth_getStorageAt: 2,
  eth_getProof: 2,
}

/** Those that change nothing, so that asking twice does no harm. */
export const READ_METHODS: ReadonlySet<string> = new Set([
  ...Object.keys(BLOCK_PARAMETER),
  ...`web3_clientVersion web3_sha3 net_version net_listening net_peerCount rpc_modules eth_accounts eth_baseFee
    eth_blobBaseFee eth_blockNumber eth_capabilities eth_chainId eth_config eth_gasPrice eth_getBlockByHash
    eth_getBlockTransactionCountByHash eth_getHeaderByHash eth_getLogs eth_getTransactionByBlockHashAndIndex
    eth_getTransactionByHash eth_getTransactionReceipt eth_getUncleByBlockHashAndIndex eth_getUncleCountByBlockHash
    eth_maxPriorityFeePerGas eth_syncing`.split(/\s+/),
])

/** The position of the parameter that names a block by its number or a tag. */
export function blockParameterOf(method: string): number | undefined {
  return Object.hasOwn(BLOCK_PARAMETER, method) ? BLOCK_PARAMETER[method] : undefined
}

/** Undefined for a tag or a hash. */
export function heightIn(parameter: unknown): number | undefined {
  const value =
    typeof parameter === 'object' && parameter && 'blockNumber' in parameter ? parameter.blockNumber : parameter
  return typeof value === 'string' && /^0x[0-9a-f]{1,16}$/i.test(value) ? Number(value) : undefined
}
