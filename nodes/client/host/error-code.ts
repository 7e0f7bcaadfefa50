/** Such as `ENOENT`. Node's and zlib's are names, and LMDB's are numbers. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined
}
