/** A log line as people read it: `peer dropped id=0x3f reason="too slow"`. */
export function withFields(message: string, fields: Record<string, unknown>): string {
  const spell = (value: unknown) =>
    typeof value === 'string' && /^[^\s"=]+$/.test(value) ? value : JSON.stringify(value)
  return [message, ...Object.entries(fields).map(([key, value]) => `${key}=${spell(value)}`)].join(' ')
}
