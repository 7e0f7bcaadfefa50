/** Apart from the fork rules, which load the EVM. */
export const GAS_PER_BLOB = 131_072
