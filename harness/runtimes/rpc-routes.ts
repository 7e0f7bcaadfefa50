/** Which of a node's servers answers a method. */
export function serverOf(method: string): 'http' | 'authrpc' | 'beacon' {
  if (method.startsWith('beacon_')) return 'beacon'
  return /^(engine|testing)_/.test(method) ? 'authrpc' : 'http'
}
