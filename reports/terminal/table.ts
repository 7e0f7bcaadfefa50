import { inert } from '../text.ts'

/** Indented, in columns. */
export function table(rows: string[][]): string[] {
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0))
  return rows.map((row) => inert(`  ${row.map((cell, column) => cell.padEnd(widthOf(column))).join('  ')}`.trimEnd()))
}
